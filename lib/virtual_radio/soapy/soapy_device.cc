// SPDX-License-Identifier: GPL-3.0-or-later
// The face that SoapySDR sees: discovery, the settings, and the opening of streams.
#include "receive_stream.h"
#include "transmit_stream.h"
#include <gnuradio/ura/core/require.h>

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.h>
#include <SoapySDR/Logger.hpp>
#include <SoapySDR/Registry.hpp>
#include <SoapySDR/Time.hpp>

#include <algorithm>

namespace gr::ura::virtual_radio {

namespace {

constexpr const char* driver_name = "ura_virtual";
// At the input, in dB over full scale at unity gain. It is chosen, not measured.
constexpr double input_noise_db = -60;

side side_of(int direction) { return direction == SOAPY_SDR_RX ? receive : transmit; }

bool is_within(const SoapySDR::Range& range, double value)
{
    return value >= range.minimum() && value <= range.maximum();
}

class soapy_device : public SoapySDR::Device
{
public:
    explicit soapy_device(argument_reader& arguments)
        : d_model(soapy_model_named(arguments.get("model", "hackrf"))),
          d_arguments(arguments, input_noise_db)
    {
        for (radio_state& each : d_states) {
            each.true_epoch = true_time();
            each.speed = 1 + d_arguments.ppm * 1e-6L;
            each.carrier_offset = d_arguments.carrier_offset;
        }
    }

    std::string getDriverKey() const override { return driver_name; }
    std::string getHardwareKey() const override { return d_model.name; }
    size_t getNumChannels(int direction) const override
    {
        return direction == SOAPY_SDR_RX || d_model.transmits ? 1 : 0;
    }
    bool getFullDuplex(int /*direction*/, size_t /*channel*/) const override { return false; }

    std::vector<std::string> listAntennas(int /*direction*/, size_t /*channel*/) const override
    {
        return { d_model.antenna };
    }
    std::string getAntenna(int /*direction*/, size_t /*channel*/) const override
    {
        return d_model.antenna;
    }

    // One element stands for all the stages of gain.
    using SoapySDR::Device::getGain, SoapySDR::Device::getGainRange, SoapySDR::Device::setGain;
    std::vector<std::string> listGains(int /*direction*/, size_t /*channel*/) const override
    {
        return { "ALL" };
    }
    SoapySDR::Range
    getGainRange(int direction, size_t /*channel*/, const std::string& /*name*/) const override
    {
        return { 0, d_model.highest_gains.at(side_of(direction)) };
    }
    void
    setGain(int direction, size_t /*channel*/, const std::string& /*name*/, double gain_db) override
    {
        set(direction, &radio_state::gain_db, std::trunc(gain_db));
    }
    double getGain(int direction, size_t /*channel*/, const std::string& /*name*/) const override
    {
        return state(side_of(direction)).gain_db;
    }

    using SoapySDR::Device::getFrequency, SoapySDR::Device::getFrequencyRange,
        SoapySDR::Device::setFrequency;
    std::vector<std::string> listFrequencies(int /*direction*/, size_t /*channel*/) const override
    {
        return { "RF" };
    }
    SoapySDR::RangeList getFrequencyRange(int /*direction*/,
                                          size_t /*channel*/,
                                          const std::string& /*name*/) const override
    {
        return { d_model.frequencies };
    }
    void setFrequency(int direction,
                      size_t /*channel*/,
                      const std::string& /*name*/,
                      double frequency,
                      const SoapySDR::Kwargs& /*arguments*/) override
    {
        require(is_within(d_model.frequencies, frequency), "setFrequency failed");
        set(direction, &radio_state::oscillator, std::trunc(frequency));
    }
    double
    getFrequency(int direction, size_t /*channel*/, const std::string& /*name*/) const override
    {
        return state(side_of(direction)).oscillator;
    }

    SoapySDR::RangeList getSampleRateRange(int /*direction*/, size_t /*channel*/) const override
    {
        return d_model.rates;
    }
    void setSampleRate(int direction, size_t /*channel*/, double rate) override
    {
        require(std::ranges::any_of(d_model.rates,
                                    [&](const auto& each) { return is_within(each, rate); }),
                "setSampleRate failed");
        require(direction != SOAPY_SDR_RX || !d_receiver,
                "the virtual radio cannot change its rate while it receives");
        set(direction, &radio_state::rate, std::trunc(rate));
    }
    double getSampleRate(int direction, size_t /*channel*/) const override
    {
        return state(side_of(direction)).rate;
    }

    SoapySDR::RangeList getBandwidthRange(int /*direction*/, size_t /*channel*/) const override
    {
        return d_model.bandwidths;
    }
    void setBandwidth(int direction, size_t /*channel*/, double width) override
    {
        d_bandwidths.at(side_of(direction)) = width;
    }
    double getBandwidth(int direction, size_t /*channel*/) const override
    {
        return d_bandwidths.at(side_of(direction));
    }

    bool hasHardwareTime(const std::string& what) const override
    {
        return d_model.counts_time && what.empty();
    }
    long long getHardwareTime(const std::string& /*what*/) const override
    {
        return SoapySDR::ticksToTimeNs(d_counted, state(receive).rate);
    }

    std::vector<std::string> getStreamFormats(int /*direction*/, size_t /*channel*/) const override
    {
        return { SOAPY_SDR_CF32 };
    }
    SoapySDR::ArgInfoList getStreamArgsInfo(int /*direction*/, size_t /*channel*/) const override
    {
        SoapySDR::ArgInfo buffers;
        buffers.key = "buffers";
        buffers.value = std::to_string(default_buffer_count);
        buffers.type = SoapySDR::ArgInfo::INT;
        return { buffers };
    }
    size_t getStreamMTU(SoapySDR::Stream* /*stream*/) const override { return buffer_length; }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string& format,
                                  const std::vector<size_t>& channels,
                                  const SoapySDR::Kwargs& arguments) override
    {
        constexpr int most_buffers = 64;
        require(getNumChannels(direction) > 0, "RTL-SDR is RX only");
        require(channels.size() <= 1, "the virtual radio has one channel");
        require(format == SOAPY_SDR_CF32, "the virtual radio streams CF32, not ", format);
        const auto count = argument_reader(arguments).number("buffers", 1, most_buffers);
        const std::lock_guard lock(d_mutex);
        require(!d_open_side, "the virtual radio has one stream at a time, and one is open");
        d_open_side = side_of(direction);
        d_buffer_count = int64_t(count.value_or(default_buffer_count));
        // The handle is opaque, and there is only one stream.
        return static_cast<SoapySDR::Stream*>(static_cast<void*>(this));
    }
    void closeStream(SoapySDR::Stream* stream) override
    {
        deactivateStream(stream, 0, 0);
        const std::lock_guard lock(d_mutex);
        d_open_side.reset();
    }

    int activateStream(SoapySDR::Stream* /*stream*/,
                       int flags,
                       long long /*time*/,
                       size_t /*count*/) override
    {
        if (flags != 0) {
            return SOAPY_SDR_NOT_SUPPORTED;
        }
        if (d_open_side == receive) {
            d_receiver = std::make_unique<receive_stream>(d_arguments, d_model, state(receive),
                                                          d_buffer_count, d_counted);
        } else {
            d_transmitter = std::make_unique<transmit_stream>(
                d_arguments, d_model, [this] { return state(transmit); }, d_buffer_count);
        }
        return 0;
    }
    int deactivateStream(SoapySDR::Stream* /*stream*/, int /*flags*/, long long /*time*/) override
    {
        d_receiver.reset();
        d_transmitter.reset();
        return 0;
    }

    int readStream(SoapySDR::Stream* /*stream*/,
                   void* const* buffers,
                   size_t room,
                   int& flags,
                   long long& time,
                   long timeout_us) override
    {
        if (!d_receiver) {
            return SOAPY_SDR_STREAM_ERROR;
        }
        const radio_state now = state(receive);
        flags = d_model.counts_time ? SOAPY_SDR_HAS_TIME : 0;
        if (d_model.counts_time) {
            time = SoapySDR::ticksToTimeNs(d_counted, now.rate);
        }
        const int result = d_receiver->read(now, { static_cast<sample*>(buffers[0]), room },
                                            double(timeout_us) * 1e-6);
        d_counted = d_receiver->counted();
        return result;
    }
    int writeStream(SoapySDR::Stream* /*stream*/,
                    const void* const* buffers,
                    size_t count,
                    int& /*flags*/,
                    long long /*time*/,
                    long timeout_us) override
    {
        return d_transmitter
                   ? d_transmitter->write({ static_cast<const sample*>(buffers[0]), count },
                                          double(timeout_us) * 1e-6)
                   : SOAPY_SDR_STREAM_ERROR;
    }

private:
    radio_state state(side which) const
    {
        const std::lock_guard lock(d_mutex);
        return d_states.at(which);
    }

    void set(int direction, double radio_state::* setting, double value)
    {
        const std::lock_guard lock(d_mutex);
        d_states.at(side_of(direction)).*setting = value;
    }

    soapy_model d_model;
    radio_arguments d_arguments;
    mutable std::mutex d_mutex;
    std::array<radio_state, 2> d_states;
    std::array<double, 2> d_bandwidths{};
    std::optional<side> d_open_side;
    int64_t d_buffer_count = default_buffer_count;
    //! The receiver's samples so far. The count stands still between streams.
    std::atomic<int64_t> d_counted = 0;
    std::unique_ptr<receive_stream> d_receiver;
    std::unique_ptr<transmit_stream> d_transmitter;
};

//! It answers only when asked for by its driver. Equal answers share one device within a process.
SoapySDR::KwargsList find(const SoapySDR::Kwargs& hint)
{
    argument_reader arguments(hint);
    if (arguments.get("driver", "") != driver_name || arguments.has_key("unplugged")) {
        return {};
    }
    return { { { "model", arguments.get("model", "hackrf") },
               { "serial", arguments.get("serial", "0") },
               { "medium", arguments.get("medium", "air") } } };
}

SoapySDR::Device* make(const SoapySDR::Kwargs& given)
{
    argument_reader arguments(given);
    if (arguments.get("driver", "") != driver_name || arguments.has_key("unplugged")) {
        throw std::runtime_error("No devices found");
    }
    auto device = std::make_unique<soapy_device>(arguments);
    for (const std::string& name : arguments.unread()) {
        SoapySDR::logf(SOAPY_SDR_WARNING, "The virtual radio ignores the argument \"%s\"",
                       name.c_str());
    }
    return device.release();
}

const SoapySDR::Registry registration(driver_name, find, make, SOAPY_SDR_ABI_VERSION);

} // namespace

} // namespace gr::ura::virtual_radio
