// SPDX-License-Identifier: GPL-3.0-or-later
#include "shared_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>

namespace gr::ura::virtual_radio {

namespace {

// Bytes of the file that are locked: shared by every radio, and by one writer at a time.
constexpr int presence_byte = 0;
constexpr int writer_byte = 1;

} // namespace

shared_file::shared_file(const std::string& name, size_t size)
    : d_path(std::filesystem::temp_directory_path() /
             ("ura-medium-" + std::to_string(geteuid()) + "-" + name)),
      d_size(size)
{
    const auto fail = [&](int code) {
        close(d_file);
        throw std::system_error(code, std::generic_category(), d_path);
    };
    struct stat status{};
    do {
        close(d_file);
        d_file = open(d_path.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);
        if (d_file < 0 || !lock_byte(presence_byte, F_RDLCK, true) || fstat(d_file, &status) != 0) {
            fail(errno);
        }
    } while (status.st_nlink == 0); // The last radio removed it just as we came.
    if (status.st_uid != geteuid()) {
        fail(EACCES);
    }
    if (const int code = posix_fallocate(d_file, 0, off_t(size))) {
        fail(code);
    }
    d_memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, d_file, 0);
    if (d_memory == MAP_FAILED) {
        fail(errno);
    }
}

shared_file::~shared_file()
{
    munmap(d_memory, d_size);
    if (lock_byte(presence_byte, F_WRLCK, false)) {
        unlink(d_path.c_str());
    }
    close(d_file);
}

void shared_file::lock() const { lock_byte(writer_byte, F_WRLCK, true); }

void shared_file::unlock() const { lock_byte(writer_byte, F_UNLCK, true); }

bool shared_file::lock_byte(int byte, short type, bool wait) const
{
    struct flock range{};
    range.l_type = type;
    range.l_start = byte;
    range.l_len = 1;
    return fcntl(d_file, wait ? F_OFD_SETLKW : F_OFD_SETLK, &range) == 0;
}

} // namespace gr::ura::virtual_radio
