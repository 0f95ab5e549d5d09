// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/frame_queue.h>

#include <utility>

namespace gr::ura {

namespace {

//! A decoder cannot tell a crowd from uneven noise or from interference, but the front end can.
void confirm_overload(frame_result& result, const frame_label& seen)
{
    // Users whose sum is weaker than the noise fail for that reason, however many they are.
    constexpr double least_users_share = 0.15; // Four times what noise alone seems to have.
    const bool holds_users = !seen.interfered && seen.users_share > least_users_share;
    result.unresolved = (result.unresolved || result.overloaded) && holds_users;
    result.overloaded = result.overloaded && holds_users && seen.users_share > 0.5 &&
                        result.noise_power >= 2 * seen.noise_power;
}

} // namespace

frame_queue::frame_queue(
    const code& code, const decoder_options& options, effort level, int threads, bool live)
    : d_threads(threads),
      d_live(live),
      d_effort(level),
      d_pool(code, options, threads)
{
}

decoding_report frame_queue::counts() const
{
    const std::lock_guard lock(d_counts_mutex);
    return d_counts;
}

void frame_queue::count(uint64_t decoding_report::* counter, uint64_t more)
{
    const std::lock_guard lock(d_counts_mutex);
    d_counts.*counter += more;
}

void frame_queue::reset_counts()
{
    const std::lock_guard lock(d_counts_mutex);
    d_counts = {};
}

bool frame_queue::may_begin_frame()
{
    // After a pause of the computer, frames come in a rush that a fast decoder can still clear.
    constexpr std::chrono::milliseconds grace(250);
    if (!d_pool.full()) {
        return true;
    }
    const auto now = std::chrono::steady_clock::now();
    if (now - std::exchange(d_last_full, now) > grace) {
        d_first_full = now;
    }
    return d_live && now - d_first_full > grace;
}

std::span<sample> frame_queue::begin_frame()
{
    d_dropping = d_pool.full();
    return d_dropping ? std::span<sample>() : d_pool.next_frame();
}

void frame_queue::end_frame(const frame_label& label)
{
    if (d_dropping) {
        count(&decoding_report::dropped);
        return;
    }
    // One level lower for each round of frames that is still unfinished.
    const int wanted = int(d_effort.load());
    const int level = d_live ? std::max(0, wanted - int(d_pool.pending() / d_threads)) : wanted;
    if (level < wanted) {
        count(&decoding_report::hurried);
    }
    d_labels.push_back(label);
    d_pool.submit(effort(level));
}

std::optional<timed_result> frame_queue::take(std::chrono::microseconds patience)
{
    std::optional<frame_result> decoded;
    std::exception_ptr failure;
    try {
        decoded = d_pool.take(patience);
    } catch (...) {
        failure = std::current_exception();
    }
    if (!decoded && !failure) {
        return std::nullopt;
    }
    const frame_label label = d_labels.front();
    d_labels.pop_front();
    if (!decoded) {
        count(&decoding_report::failed);
        return timed_result{ {}, label.start, label.frame, failure };
    }
    confirm_overload(*decoded, label);
    const std::lock_guard lock(d_counts_mutex);
    d_counts.frames++;
    d_counts.messages += decoded->detections.size();
    d_counts.overloaded += uint64_t(decoded->overloaded);
    d_counts.unresolved += uint64_t(decoded->unresolved && !decoded->overloaded);
    d_counts.capped += uint64_t(decoded->capped);
    return timed_result{ std::move(*decoded), label.start, label.frame };
}

} // namespace gr::ura
