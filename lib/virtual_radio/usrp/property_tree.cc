// SPDX-License-Identifier: GPL-3.0-or-later
#include "property_tree.h"

#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

#include <algorithm>

namespace gr::ura::virtual_radio {

namespace {

class tree_builder
{
public:
    tree_builder(uhd::property_tree& tree, std::string root, std::shared_ptr<radio> board)
        : d_tree(tree),
          d_root(std::move(root)),
          d_radio(std::move(board))
    {
    }

    void build()
    {
        add_motherboard();
        add_side(receive, "rx");
        add_side(transmit, "tx");
    }

private:
    template <class T>
    uhd::property<T>& constant(const std::string& path, const T& value)
    {
        return d_tree.create<T>(d_root + path).set(value);
    }

    //! A value that the radio holds.
    template <class T, class Read>
    uhd::property<T>& reading(const std::string& path, Read read)
    {
        return d_tree.create<T>(d_root + path).set_publisher(read);
    }

    void add_motherboard()
    {
        const auto shared = d_radio;
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = shared->arguments.serial;
        constant("eeprom", eeprom);
        constant("name", shared->arguments.model.name);
        reading<double>("tick_rate", [shared] {
            return shared->master_clock();
        }).add_coerced_subscriber([shared](double rate) { shared->hold_master_clock(rate); });
        constant<uhd::time_spec_t>("time/cmd", {});
        for (const bool pulse : { false, true }) {
            reading<uhd::time_spec_t>(pulse ? "time/pps" : "time/now", [=] {
                return shared->time(pulse);
            }).add_coerced_subscriber([shared, pulse](const uhd::time_spec_t& time) {
                shared->set_time(time, pulse);
            });
        }
        add_references();
    }

    void add_references()
    {
        using uhd::sensor_value_t;
        const auto shared = d_radio;
        reading<sensor_value_t>("sensors/ref_locked", [shared] {
            return sensor_value_t("Ref", shared->is_reference_locked(), "locked", "unlocked");
        });
        // No real radio has this sensor. It shows what a program has done to one.
        reading<sensor_value_t>("sensors/converter_resets", [shared] {
            return sensor_value_t("Converter resets", shared->converter_resets(), "");
        });
        std::vector<std::string> sources{ "internal", "external" };
        if (const gpsdo_state gpsdo = shared->arguments.gpsdo; gpsdo != gpsdo_state::none) {
            sources.emplace_back("gpsdo");
            constant("sensors/gps_locked",
                     sensor_value_t("GPS lock status", gpsdo == gpsdo_state::locked, "locked",
                                    "unlocked"));
            reading<sensor_value_t>("sensors/gps_time", [shared] {
                return sensor_value_t("GPS epoch time", int(shared->gps_time()), "seconds");
            });
        }
        constant("clock_source/options", sources);
        constant("time_source/options", sources);
        reading<std::string>("clock_source/value", [shared] {
            return shared->clock_source();
        }).add_desired_subscriber([shared](const std::string& name) {
            shared->set_clock_source(name);
        });
        constant<std::string>("time_source/value", "internal")
            .add_desired_subscriber(
                [shared](const std::string& name) { shared->set_time_source(name); });
    }

    //! A setting that is clipped to its range. All channels of a side share it.
    void add_setting(const std::string& path,
                     side which,
                     double radio_state::* setting,
                     const uhd::meta_range_t& range,
                     double sign = 1)
    {
        const auto shared = d_radio;
        constant(path + "/range", range);
        reading<double>(path + "/value", [=] {
            return sign * shared->state(which).*setting;
        }).add_coerced_subscriber([=](double value) {
            shared->tune(which, setting, sign * range.clip(value, range.step() > 0));
        });
    }

    void add_converter(side which, const std::string& path)
    {
        // Half of the master clock of a B2xx at its usual rates.
        constexpr double widest_shift = 16e6;
        const auto shared = d_radio;
        constant(path + "/rate/range", uhd::meta_range_t(lowest_rate, highest_rate));
        reading<double>(path + "/rate/value", [=] {
            return shared->state(which).rate;
        }).add_coerced_subscriber([=](double rate) { shared->set_rate(which, rate); });
        // UHD counts a receiver's shift downwards.
        add_setting(path + "/freq", which, &radio_state::shift, { -widest_shift, widest_shift },
                    which == receive ? -1 : 1);
    }

    void add_frontend(side which, const std::string& path)
    {
        const radio_model& model = d_radio->arguments.model;
        const side_limits& limits = model.sides.at(which);
        constant<std::string>(path + "/name", "Virtual");
        add_setting(path + "/freq", which, &radio_state::oscillator, model.frequencies);
        add_setting(path + "/gains/PGA", which, &radio_state::gain_db, limits.gains);
        constant(path + "/bandwidth/range", model.bandwidths);
        constant<double>(path + "/bandwidth/value", model.bandwidths.stop())
            .set_coercer([range = model.bandwidths](double value) { return range.clip(value); });
        constant(path + "/antenna/options", limits.antennas);
        constant(path + "/antenna/value", limits.antennas.front())
            .add_desired_subscriber([known = limits.antennas](const std::string& name) {
                if (std::ranges::count(known, name) == 0) {
                    throw uhd::value_error("Invalid antenna option: " + name);
                }
            });
        constant(path + "/sensors/lo_locked",
                 uhd::sensor_value_t("LO", true, "locked", "unlocked"));
    }

    void add_side(side which, const std::string& name)
    {
        uhd::usrp::subdev_spec_t all;
        for (const std::string& subdevice : d_radio->arguments.model.sides.at(which).subdevices) {
            add_converter(which, name + "_dsps/" + std::to_string(all.size()));
            all.push_back(uhd::usrp::subdev_spec_t(subdevice).front());
            const auto& [board, frontend] = all.back();
            add_frontend(which, "dboards/" + board + "/" + name + "_frontends/" + frontend);
            if (const std::string path = d_root + name + "_codecs/" + board + "/gains";
                !d_tree.exists(path)) {
                d_tree.create<int>(path);
            }
        }
        constant(name + "_subdev_spec", all)
            .add_desired_subscriber([all](const uhd::usrp::subdev_spec_t& chosen) {
                const auto is_known = [&](const auto& each) {
                    return std::find(all.begin(), all.end(), each) != all.end();
                };
                if (chosen.empty() || chosen.size() > all.size() ||
                    !std::ranges::all_of(chosen, is_known)) {
                    throw uhd::value_error("the subdevices are " + all.to_string() + ", not " +
                                           chosen.to_string());
                }
            });
    }

    uhd::property_tree& d_tree;
    std::string d_root;
    std::shared_ptr<radio> d_radio;
};

} // namespace

std::string board_path(size_t number) { return "/mboards/" + std::to_string(number) + "/"; }

void add_board(uhd::property_tree& tree, size_t number, const std::shared_ptr<radio>& board)
{
    tree_builder(tree, board_path(number), board).build();
}

} // namespace gr::ura::virtual_radio
