// SPDX-License-Identifier: GPL-3.0-or-later
#include "medium.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <system_error>

namespace gr::ura::virtual_usrp {

namespace {

constexpr int64_t page_length = 4096;
constexpr int64_t page_count = medium::capacity / page_length;
// Bytes of the file that are locked: shared by every radio, and by one writer at a time.
constexpr int presence_byte = 0;
constexpr int writer_byte = 1;

} // namespace

//! The ring reuses a page for a later time by giving it a new number.
struct medium::page {
    int64_t number;
    std::array<sample, page_length> samples;
};

medium::medium(const std::string& name)
    : d_path(std::filesystem::temp_directory_path() /
             ("ura-medium-" + std::to_string(geteuid()) + "-" + name))
{
    const auto fail = [&](int code) {
        close(d_file);
        throw std::system_error(code, std::generic_category(), d_path);
    };
    struct stat status{};
    do {
        close(d_file);
        d_file = open(d_path.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
        if (d_file < 0 || !lock(presence_byte, F_RDLCK, true) || fstat(d_file, &status) != 0) {
            fail(errno);
        }
    } while (status.st_nlink == 0); // The last radio removed it just as we came.
    if (status.st_uid != geteuid()) {
        fail(EACCES);
    }
    if (const int code = posix_fallocate(d_file, 0, page_count * sizeof(page))) {
        fail(code);
    }
    void* memory =
        mmap(nullptr, page_count * sizeof(page), PROT_READ | PROT_WRITE, MAP_SHARED, d_file, 0);
    if (memory == MAP_FAILED) {
        fail(errno);
    }
    d_pages = static_cast<page*>(memory);
}

medium::~medium()
{
    munmap(d_pages, page_count * sizeof(page));
    if (lock(presence_byte, F_WRLCK, false)) {
        unlink(d_path.c_str());
    }
    close(d_file);
}

bool medium::lock(int byte, short type, bool wait) const
{
    struct flock range{};
    range.l_type = type;
    range.l_start = byte;
    range.l_len = 1;
    return fcntl(d_file, wait ? F_OFD_SETLKW : F_OFD_SETLK, &range) == 0;
}

void medium::add(int64_t first, std::span<const sample> samples)
{
    lock(writer_byte, F_WRLCK, true);
    for (const sample each : samples) {
        const int64_t number = first / page_length;
        page& here = d_pages[number % page_count];
        if (here.number != number) {
            here.samples.fill(0);
            here.number = number;
        }
        here.samples[first++ % page_length] += each;
    }
    lock(writer_byte, F_UNLCK, true);
}

void medium::read(int64_t first, std::span<sample> samples) const
{
    for (sample& each : samples) {
        const page& here = d_pages[first / page_length % page_count];
        each = here.number == first / page_length ? here.samples[first % page_length] : 0;
        first++;
    }
}

} // namespace gr::ura::virtual_usrp
