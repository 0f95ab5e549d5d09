// SPDX-License-Identifier: GPL-3.0-or-later
// The face that UHD sees: discovery, and the making of streamers.
#include "property_tree.h"
#include "receive_streamer.h"
#include "transmit_streamer.h"
#include <gnuradio/ura/core/require.h>

#include <uhd/device.hpp>
#include <uhd/usrp/subdev_spec.hpp>
#include <uhd/utils/static.hpp>

namespace gr::ura::virtual_radio {

namespace {

constexpr const char* type_name = "ura_virtual";
// This bounds the memory when nobody reads the asynchronous messages.
constexpr size_t most_events = 1000;

class device : public uhd::device
{
public:
    explicit device(const uhd::device_addr_t& given)
        : d_events(std::make_shared<event_queue>(most_events))
    {
        const auto arguments = usrp_arguments::from(given);
        _type = USRP;
        _tree = uhd::property_tree::make();
        _tree->create<std::string>("/name").set("Virtual USRP");
        for (size_t number = 0; number < arguments.boards; number++) {
            d_boards.push_back(std::make_shared<radio>(arguments, number));
            add_board(*_tree, number, d_boards.back());
        }
    }

    uhd::rx_streamer::sptr get_rx_stream(const uhd::stream_args_t& arguments) override
    {
        return std::make_shared<receive_streamer>(channels_of(arguments, "rx"));
    }

    uhd::tx_streamer::sptr get_tx_stream(const uhd::stream_args_t& arguments) override
    {
        const std::vector<board_channels> boards = channels_of(arguments, "tx");
        require(boards.size() == 1, "the virtual USRP transmits on its first motherboard only");
        return std::make_shared<transmit_streamer>(
            boards.front(), arguments.args.get("underflow_policy", ""), d_events);
    }

    bool recv_async_msg(uhd::async_metadata_t& event, double timeout) override
    {
        return d_events->pop_with_timed_wait(event, timeout);
    }

private:
    //! A stream takes the first channels, board after board.
    std::vector<board_channels> channels_of(const uhd::stream_args_t& arguments,
                                            const std::string& side_name)
    {
        require(arguments.cpu_format == "fc32", "the virtual USRP streams fc32, not ",
                arguments.cpu_format);
        const size_t wanted = std::max<size_t>(1, arguments.channels.size());
        std::vector<board_channels> taken;
        size_t found = 0;
        for (size_t number = 0; number < d_boards.size() && found < wanted; number++) {
            const std::string path = board_path(number) + side_name + "_subdev_spec";
            const size_t offered = _tree->access<uhd::usrp::subdev_spec_t>(path).get().size();
            taken.push_back({ d_boards[number], std::min(offered, wanted - found) });
            found += taken.back().count;
        }
        require_range("the number of channels", wanted, 0, found);
        return taken;
    }

    std::vector<std::shared_ptr<radio>> d_boards;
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
    address["serial"] = hint.get("serial", hint.get("virtual_serial", "0"));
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

} // namespace gr::ura::virtual_radio
