// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/prach/prach.h>

#include <memory>
#include <optional>
#include <span>

namespace gr::ura::prach {

struct search_options {
    prach::band band{};
    int antennas = 1;
    //! Without it, all 838 roots are searched.
    std::optional<prach::cell> cell{};
    //! The time of a subframe's start, in seconds; it needs a cell. Without it a preamble may start
    //! anywhere.
    std::optional<double> subframe_start{};
    //! The chance that a millisecond of noise yields a preamble.
    double false_alarm = 1e-6;
    //! Besides `band`, search every other place where a preamble shows itself.
    bool find_bands = false;
};

struct sighting {
    int root;
    //! Of its prefix, in seconds from the first sample.
    double start;
    //! Within its band.
    double snr_db;
    //! With a cell: its index, and how long after its subframe's start it came, in seconds.
    std::optional<int> index{};
    std::optional<double> timing_advance{};
    //! Of its middle subcarrier as it was received, in Hz.
    double frequency = 0;
    //! How far that is from the middle of the options' band, if it lies there. A band that was
    //! found has no known middle.
    std::optional<double> carrier_offset{};
};

//! Finds preambles in a stream, in bounded memory. The result does not depend on chunking.
class search
{
public:
    explicit search(const search_options& options);
    ~search();
    search(const search&) = delete;
    search& operator=(const search&) = delete;

    void set_false_alarm(double false_alarm);

    //! Takes the same stretch from each antenna, and gives the preambles that are now settled.
    std::vector<sighting> push(std::span<const std::span<const sample>> samples);

    //! Ends the stream, and gives the rest, such as a preamble that was cut short.
    std::vector<sighting> finish();

private:
    class stages;
    std::unique_ptr<stages> d_stages;
};

} // namespace gr::ura::prach
