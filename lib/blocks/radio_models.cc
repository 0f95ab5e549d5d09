// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/blocks/radio_models.h>

namespace gr::ura {

terminal_model::terminal_model(const terminal_faults& faults,
                               double sample_rate,
                               random_source random)
    : buffered_block("terminal_model", 1, 1),
      d_sample_rate(sample_rate),
      d_random(random),
      d_path(std::make_unique<terminal_path>(faults, sample_rate, 1, random)),
      d_changes(faults)
{
}

void terminal_model::set_options(const terminal_faults& faults)
{
    random_source random = d_random;
    d_changes.offer(faults, std::make_unique<terminal_path>(faults, d_sample_rate, 1, random));
}

void terminal_model::change_path()
{
    const double clock_offset = d_path->clock_offset();
    if (d_changes.collect(d_path) && d_path->clock_offset() != clock_offset) {
        // A path's drift grows from sample 0, so samples are counted anew. Otherwise the delay
        // would jump by what the change comes to over the whole past.
        d_emitted -= d_taken + std::llround(clock_offset * double(d_taken));
        d_taken = 0;
    }
}

size_t terminal_model::take(const input_window<sample>& input)
{
    change_path();
    const auto sent = input[0];
    const int64_t end = d_taken + std::ssize(sent);
    d_arrived.resize(std::max(std::ssize(d_arrived), d_path->last_arrival(end) - d_emitted));
    d_path->add(std::exchange(d_taken, end), sent, { d_arrived, d_emitted });

    const int64_t whole = std::max<int64_t>(0, d_path->first_arrival(end) - d_emitted);
    std::copy_n(d_arrived.begin(), whole, emit(whole).begin());
    d_arrived.erase(d_arrived.begin(), d_arrived.begin() + whole);
    d_emitted += whole;
    return sent.size();
}

front_end_model::front_end_model(const front_end_faults& faults,
                                 double sample_rate,
                                 double reference,
                                 uint64_t seed)
    : sync_block("front_end_model",
                 io_signature::make(1, 1, sizeof(sample)),
                 io_signature::make(1, 1, sizeof(sample))),
      d_sample_rate(sample_rate),
      d_reference(reference),
      d_seed(seed),
      d_model(std::make_unique<front_end>(faults, sample_rate, reference, seed)),
      d_changes(faults)
{
}

void front_end_model::set_options(const front_end_faults& faults)
{
    d_changes.offer(faults,
                    std::make_unique<front_end>(faults, d_sample_rate, d_reference, d_seed));
}

int front_end_model::work(int count,
                          gr_vector_const_void_star& inputs,
                          gr_vector_void_star& outputs)
{
    const std::span out(static_cast<sample*>(outputs[0]), count);
    std::copy_n(static_cast<const sample*>(inputs[0]), count, out.begin());
    d_changes.collect(d_model);
    d_model->apply(std::exchange(d_done, d_done + count), out);
    return count;
}

} // namespace gr::ura
