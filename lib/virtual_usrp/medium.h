// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/core/types.h>

#include <span>
#include <string>

namespace gr::ura::virtual_usrp {

/*!
 * \brief The air between virtual radios: the last few seconds of their summed signals, in a file
 * that all of this user's processes map.
 *
 * Sample n stands at n / rate seconds on the system's clock. The last radio to leave removes the
 * file.
 */
class medium
{
public:
    static constexpr int64_t capacity = 1 << 22;

    explicit medium(const std::string& name);
    ~medium();
    medium(const medium&) = delete;
    medium& operator=(const medium&) = delete;

    void add(int64_t first, std::span<const sample> samples);

    //! Gives zeros where nothing was sent.
    void read(int64_t first, std::span<sample> samples) const;

private:
    struct page;

    bool lock(int byte, short type, bool wait) const;

    std::string d_path;
    int d_file = -1;
    page* d_pages = nullptr;
};

} // namespace gr::ura::virtual_usrp
