// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>

namespace gr::ura::virtual_radio {

//! A file of zeros in the temporary folder that all of this user's processes map. The last to leave
//! removes it.
class shared_file
{
public:
    shared_file(const std::string& name, size_t size);
    ~shared_file();
    shared_file(const shared_file&) = delete;
    shared_file& operator=(const shared_file&) = delete;

    void* memory() const { return d_memory; }

    //! Writers take turns, through a std::lock_guard. Readers take no lock.
    void lock() const;
    void unlock() const;

private:
    bool lock_byte(int byte, short type, bool wait) const;

    std::string d_path;
    size_t d_size;
    int d_file = -1;
    void* d_memory = nullptr;
};

} // namespace gr::ura::virtual_radio
