// SPDX-License-Identifier: GPL-3.0-or-later
// The face that UHD sees: discovery, the property tree, and the making of streamers.
#include "streamers.h"
#include <gnuradio/ura/core/require.h>

#include <uhd/device.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>

namespace gr::ura::virtual_usrp {

namespace {

constexpr const char* type_name = "ura_virtual";
constexpr size_t most_events = 1000;

class device : public uhd::device
{
public:
    explicit device(const uhd::device_addr_t& arguments)
        : d_radio(std::make_shared<radio>(arguments)),
          d_events(std::make_shared<event_queue>(most_events))
    {
        _type = USRP;
        _tree = uhd::property_tree::make();
        constant<std::string>("/name", "Virtual USRP");
        add_motherboard();
        add_side(receive, "rx", max_antennas);
        add_side(transmit, "tx", 1);
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& arguments) override
    {
        return std::make_shared<receive_streamer>(d_radio, channels_of(arguments, max_antennas));
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& arguments) override
    {
        channels_of(arguments, 1);
        return std::make_shared<transmit_streamer>(d_radio, d_events);
    }

    bool recv_async_msg(uhd::async_metadata_t& event, double timeout) override
    {
        return d_events->pop_with_timed_wait(event, timeout);
    }

private:
    static size_t channels_of(const uhd::stream_args_t& arguments, int most)
    {
        require(arguments.cpu_format == "fc32", "the virtual USRP streams fc32, not ",
                arguments.cpu_format);
        require_range("the number of channels", arguments.channels.size(), 0, most);
        return std::max<size_t>(1, arguments.channels.size());
    }

    template <class T>
    uhd::property<T>& constant(const std::string& path, const T& value)
    {
        return _tree->create<T>(path.starts_with('/') ? path : "/mboards/0/" + path).set(value);
    }

    void add_motherboard()
    {
        const auto shared = d_radio;
        constant<std::string>("name", "Virtual USRP");
        constant<double>("tick_rate", 32e6);
        constant("sensors/ref_locked", uhd::sensor_value_t("Ref", true, "locked", "unlocked"));
        for (const std::string source : { "clock_source", "time_source" }) {
            constant<std::vector<std::string>>(source + "/options", { "internal", "external" });
        }
        constant<std::string>("time_source/value", "internal");
        constant<std::string>("clock_source/value", "internal")
            .add_coerced_subscriber([shared](const std::string& name) {
                shared->use_shared_reference(name != "internal");
            });
        constant<uhd::time_spec_t>("time/cmd", {});
        for (const bool pulse : { false, true }) {
            _tree->create<uhd::time_spec_t>(pulse ? "/mboards/0/time/pps" : "/mboards/0/time/now")
                .set_publisher([shared, pulse] { return shared->time(pulse); })
                .add_coerced_subscriber([shared, pulse](const uhd::time_spec_t& time) {
                    shared->set_time(time, pulse);
                });
        }
    }

    //! A setting and its range. All channels of a side share it.
    void add_setting(const std::string& path,
                     side which,
                     double radio_state::* setting,
                     const uhd::meta_range_t& range)
    {
        const auto shared = d_radio;
        constant(path + "/range", range);
        _tree->create<double>("/mboards/0/" + path + "/value")
            .set_publisher([=] { return shared->state(which).*setting; })
            .add_coerced_subscriber(
                [=](double value) { shared->tune(which, setting, range.clip(value)); });
    }

    void add_side(side which, const std::string& name, int channels)
    {
        uhd::usrp::subdev_spec_t specification;
        _tree->create<int>("/mboards/0/" + name + "_codecs/A/gains");
        for (int channel = 0; channel < channels; channel++) {
            const std::string number = std::to_string(channel);
            const std::string dsp = name + "_dsps/" + number;
            const std::string frontend = "dboards/A/" + name + "_frontends/" + number;
            specification.emplace_back("A", number);
            add_setting(dsp + "/rate", which, &radio_state::rate, { 1e4, 8e6 });
            constant<double>(dsp + "/freq/value", 0).set_publisher([] { return 0.0; });
            constant(dsp + "/freq/range", uhd::meta_range_t(0.0, 0.0));
            add_setting(frontend + "/freq", which, &radio_state::frequency, { 0.0, 6e9 });
            add_setting(frontend + "/gains/PGA", which, &radio_state::gain_db, { 0.0, 60.0, 0.25 });
            constant<std::string>(frontend + "/name", "Virtual");
            constant<double>(frontend + "/bandwidth/value", 8e6);
            constant(frontend + "/bandwidth/range", uhd::meta_range_t(8e6, 8e6));
            constant<std::string>(frontend + "/antenna/value", which == receive ? "RX2" : "TX/RX");
            constant<std::vector<std::string>>(frontend + "/antenna/options", { "TX/RX", "RX2" });
            constant(frontend + "/sensors/lo_locked",
                     uhd::sensor_value_t("LO", true, "locked", "unlocked"));
        }
        constant(name + "_subdev_spec", specification);
    }

    std::shared_ptr<radio> d_radio;
    std::shared_ptr<event_queue> d_events;
};

//! It answers only when asked for by type. Equal addresses share one device within a process.
uhd::device_addrs_t find(const uhd::device_addr_t& hint)
{
    if (hint.get("type", "") != type_name || hint.has_key("unplugged")) {
        return {};
    }
    uhd::device_addr_t address;
    address["type"] = type_name;
    address["serial"] = hint.get("serial", "0");
    address["medium"] = hint.get("medium", "air");
    return { address };
}

} // namespace

UHD_STATIC_BLOCK(register_virtual_usrp)
{
    uhd::device::register_device(
        find, [](const uhd::device_addr_t& address) { return std::make_shared<device>(address); },
        uhd::device::USRP);
}

} // namespace gr::ura::virtual_usrp
