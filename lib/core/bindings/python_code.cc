// SPDX-License-Identifier: GPL-3.0-or-later
// The C++ half of ura.scheme, through which blocks and channels call a scheme written in Python.
#include "python_code.h"

#include <atomic>
#include <thread>

namespace gr::ura::python {

namespace {

//! Holds the interpreter's lock, unless the interpreter is ending, when it would kill the thread.
class interpreter_lock
{
public:
    interpreter_lock()
    {
        s_holders++;
        if (const auto closer = s_closer.load();
            closer == std::thread::id() ||
            (closer == std::this_thread::get_id() && Py_IsInitialized() != 0)) {
            d_lock.emplace();
        }
    }

    ~interpreter_lock()
    {
        d_lock.reset();
        s_holders--;
    }

    explicit operator bool() const { return d_lock.has_value(); }

    //! Lets no other thread in, and waits for those that are in, unless one of them is stuck.
    static void close()
    {
        s_closer = std::this_thread::get_id();
        const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(5);
        while (s_holders > 0 && std::chrono::steady_clock::now() < deadline) {
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
    }

private:
    static inline std::atomic<int> s_holders = 0;
    static inline std::atomic<std::thread::id> s_closer;
    std::optional<py::gil_scoped_acquire> d_lock;
};

//! Python gets the exception back as it was. A block, which can only log it, gets its traceback.
class python_failure : public py::error_already_set
{
public:
    explicit python_failure(const py::error_already_set& error) : error_already_set(error)
    {
        const py::object frames = trace() ? trace() : py::none();
        const auto lines =
            py::module_::import("traceback").attr("format_exception")(type(), value(), frames);
        d_text = py::bytes(py::str("").attr("join")(lines).attr("encode")("utf-8", "replace"));
    }

    const char* what() const noexcept override { return d_text.c_str(); }

private:
    std::string d_text;
};

auto in_python(const auto& work)
{
    const interpreter_lock lock;
    if (!lock) {
        throw std::runtime_error("Python is exiting");
    }
    try {
        return work();
    } catch (const py::error_already_set& error) {
        throw python_failure(error);
    }
}

py::object python_half(const code& code)
{
    return py::cast(&code, py::return_value_policy::reference);
}

class python_decoder : public decoder
{
public:
    python_decoder(std::shared_ptr<const code> code, decoder_options options)
        : d_code(std::move(code)),
          d_options(std::move(options))
    {
    }

    frame_result decode(std::span<const sample> frame, effort level) override
    {
        frame_result result = in_python([&] {
            auto y = rows_array<sample>(d_options.antennas > 1, d_options.antennas,
                                        d_code->frame_length());
            std::ranges::copy(frame, y.mutable_data());
            const py::object found = python_half(*d_code).attr("_decode")(y, keywords(level));
            return frame_result{ found.cast<std::vector<detection>>(),
                                 found.attr("overloaded").cast<bool>(),
                                 found.attr("capped").cast<bool>(),
                                 found.attr("noise_power").cast<double>(),
                                 found.attr("slot_load").cast<std::vector<uint16_t>>(),
                                 found.attr("residual").cast<std::vector<sample>>() };
        });
        settle(result.detections, d_options.max_users);
        return result;
    }

private:
    //! The effort, and the options that are not at their defaults.
    py::dict keywords(effort level) const
    {
        py::dict all = to_python(d_options.own);
        all["effort"] = std::array{ "fast", "normal", "high" }.at(size_t(level));
        const auto add = [&](const char* name, auto field) {
            if (d_options.*field != decoder_options().*field) {
                all[name] = d_options.*field;
            }
        };
        add("gain", &decoder_options::gain);
        add("max_delay", &decoder_options::max_delay);
        add("method", &decoder_options::method);
        add("max_users", &decoder_options::max_users);
        return all;
    }

    std::shared_ptr<const code> d_code;
    decoder_options d_options;
};

class python_code : public code
{
public:
    python_code(int message_bits,
                int slot_length,
                int slot_count,
                int words,
                bool time_domain,
                double delay_tolerance)
        : d_message_bits(message_bits),
          d_slot_length(slot_length),
          d_slot_count(slot_count),
          d_words(words),
          d_time_domain(time_domain),
          d_delay_tolerance(delay_tolerance)
    {
        constexpr int most_bits = 1 << 16;
        constexpr int most_samples = 1 << 20;
        require_range("message_bits", message_bits, 1, most_bits);
        require_range("slot_length", slot_length, 1, most_samples);
        require_range("slot_count", slot_count, 1, most_samples);
        require_range("slot_length x slot_count", int64_t(slot_length) * slot_count, 1,
                      most_samples);
        require_range("words_per_message", words, 1, slot_count);
        require_range("delay_tolerance", delay_tolerance, 0, slot_length);
    }

    int message_bits() const override { return d_message_bits; }
    int slot_length() const override { return d_slot_length; }
    int slot_count() const override { return d_slot_count; }
    int words_per_message() const override { return d_words; }
    bool is_time_domain() const override { return d_time_domain; }
    double delay_tolerance() const override { return d_delay_tolerance; }

    bool takes_option(std::string_view name, const decoder_options& /*options*/) const override
    {
        return name == "max_users" ||
               in_python([&] { return python_half(*this).attr("_takes")(name).cast<bool>(); });
    }

    double message_energy() const override
    {
        if (d_energy == 0) {
            d_energy =
                in_python([&] { return python_half(*this).attr("_energy")().cast<double>(); });
        }
        return d_energy;
    }

    std::shared_ptr<const code> share() const override
    {
        return { in_python([&] { return hold(python_half(*this)); }), this };
    }

    void wait_for_decoders(const std::function<void()>& wait) const override
    {
        Py_IsInitialized() != 0 && PyGILState_Check() != 0 ? without_gil(wait) : wait();
    }

private:
    slot_words do_encode(std::span<const uint8_t> bits) const override
    {
        slot_words words;
        in_python([&] {
            const auto frame =
                python_half(*this).attr("_encode")(to_array(bits)).cast<dense<sample>>();
            require(frame.size() == frame_length(), "a frame must have ", frame_length(),
                    " samples");
            find_words(view(frame), d_slot_length, words);
        });
        require(std::ssize(words.slots) <= d_words, "encode_message() filled ", words.slots.size(),
                " slots, and words_per_message is ", d_words);
        // Blocks take the same number of words from every user, so silent ones make up the rest.
        words.slots.resize(d_words);
        words.samples.resize(size_t(d_words) * d_slot_length);
        return words;
    }

    std::unique_ptr<decoder> do_make_decoder(const decoder_options& options) const override
    {
        return std::make_unique<python_decoder>(share(), options);
    }

    int d_message_bits;
    int d_slot_length;
    int d_slot_count;
    int d_words;
    bool d_time_domain;
    double d_delay_tolerance;
    mutable std::atomic<double> d_energy = 0;
};

} // namespace

std::shared_ptr<void> hold(py::object object)
{
    return { object.release().ptr(), [](PyObject* held) {
                if (const interpreter_lock lock; lock) {
                    Py_DECREF(held);
                }
            } };
}

bool is_in_python(const code& code) { return dynamic_cast<const python_code*>(&code) != nullptr; }

void bind_python_code(py::module_& module)
{
    py::class_<python_code, code, std::shared_ptr<python_code>>(module, "_python_code")
        .def(py::init<int, int, int, int, bool, double>());
    py::module_::import("atexit").attr("register")(
        py::cpp_function([] { without_gil(interpreter_lock::close); }));
}

} // namespace gr::ura::python
