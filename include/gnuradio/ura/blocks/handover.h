// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <memory>
#include <mutex>
#include <utility>

namespace gr::ura {

/*!
 * \brief Passes a block's new options, and the worker that was made from them, to its thread.
 *
 * A setter makes the worker itself, so a bad option is refused in the caller's thread and the
 * block goes on as it was.
 */
template <class Options, class Worker>
class handover
{
public:
    explicit handover(Options options) : d_options(std::move(options)) {}

    //! The latest, whether or not the block has collected their worker.
    Options options() const
    {
        const std::lock_guard lock(d_mutex);
        return d_options;
    }

    void offer(const Options& options, std::unique_ptr<Worker> worker)
    {
        const std::lock_guard lock(d_mutex);
        d_options = options;
        d_offered.swap(worker);
    }

    //! Replaces `worker` if a newer one waits, and says whether one did.
    bool collect(std::unique_ptr<Worker>& worker)
    {
        const std::lock_guard lock(d_mutex);
        if (!d_offered) {
            return false;
        }
        worker = std::move(d_offered);
        return true;
    }

private:
    mutable std::mutex d_mutex;
    Options d_options;
    std::unique_ptr<Worker> d_offered;
};

} // namespace gr::ura
