// SPDX-License-Identifier: GPL-3.0-or-later
// What a block written in Python may need to know of the flowgraph around it.
#include "bindings.h"
#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/hier_block2.h>

#include <set>

namespace gr::ura::python {

namespace {

//! The block, and all whose streams lead to it.
std::set<block_sptr> chain_into(const block_sptr& last)
{
    std::set<block_sptr> chain;
    for (std::vector<block_sptr> unvisited{ last }; !unvisited.empty();) {
        const block_sptr each = unvisited.back();
        unvisited.pop_back();
        if (chain.insert(each).second) {
            for (int port = 0; port < each->detail()->ninputs(); port++) {
                unvisited.push_back(each->detail()->input(port)->buffer()->link());
            }
        }
    }
    return chain;
}

bool has_subscribers(block& sender)
{
    const pmt::pmt_t ports = sender.message_ports_out();
    for (size_t port = 0; port < pmt::length(ports); port++) {
        if (!pmt::is_null(sender.message_subscribers(pmt::vector_ref(ports, port)))) {
            return true;
        }
    }
    return false;
}

//! A block that ends takes all that feed it along, and so starves whatever else they feed.
bool shares_its_sources(const block_sptr& sink)
{
    require(sink && sink->detail(), "the block is not in a running flowgraph");
    const std::set<block_sptr> chain = chain_into(sink);
    size_t readers = 0;
    size_t readers_in_chain = 0;
    for (const block_sptr& each : chain) {
        readers_in_chain += each->detail()->ninputs();
        for (int port = 0; port < each->detail()->noutputs(); port++) {
            readers += each->detail()->output(port)->nreaders();
        }
    }
    return readers > readers_in_chain ||
           std::ranges::any_of(chain, [](const auto& each) { return has_subscribers(*each); });
}

/*!
 * \brief Gives a hierarchical block one of its parts' message ports, under the same name.
 *
 * A connection owns both of its blocks. One that owned the hierarchy itself would keep it and all
 * its parts for ever, so it gets a pointer that owns nothing.
 */
void expose_port(hier_block2& whole,
                 const basic_block_sptr& part,
                 const std::string& name,
                 bool out)
{
    const basic_block_sptr unowned(basic_block_sptr(), &whole);
    const pmt::pmt_t port = pmt::intern(name);
    if (out) {
        whole.message_port_register_hier_out(port);
        whole.msg_connect(part, port, unowned, port);
    } else {
        whole.message_port_register_hier_in(port);
        whole.msg_connect(unowned, port, part, port);
    }
}

} // namespace

void bind_topology(py::module_& module)
{
    module.def("_expose_port", expose_port, "whole"_a, "part"_a, "name"_a, "out"_a,
               "Gives a hierarchical block a part's message port, so that it can still be freed.");
    module.def("_shares_its_sources", shares_its_sources,
               "From within work(): whether a block upstream also feeds another branch.");
}

} // namespace gr::ura::python
