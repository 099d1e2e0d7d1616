// Package olsr is the protocol of RFC 3626 as a state machine. It has no
// goroutine, clock, socket or global random source, and time is a Duration
// since any fixed start. It leaves the layout of messages to package wire, and
// the checking of a configuration to package daemon.
//
// A Node owns the interfaces, the timers and the forwarding table. An Instance
// runs the protocol on some of those interfaces; plain OLSR has one for all.
// Extensions plug into an Instance through Hooks, Handle and Every, and into
// the Node through RouteWith. Nothing here knows which of them are on.
//
// # Where each section of RFC 3626 is
//
//	§3.3         packet and message format         package wire
//	§3.4         processing and forwarding         receive.go, duplicates.go
//	§3.5         emission and jitter               periodic.go, outbox.go
//	§4.1, §5     multiple interfaces (MID)         mid.go
//	§4.2, §7     link set and link sensing         link.go, hello.go
//	§4.3, §8.1   neighbour set                     neighbour.go
//	§4.4, §9.5   topology set                      topology.go, arcs.go, tc.go
//	§6           HELLO messages                    hello.go
//	§8.2, §8.4   two-hop neighbours, MPR selectors hello.go, neighbour.go
//	§8.3, §16    MPR selection and coverage        mpr.go
//	§8.5         changes of the neighbourhood      neighbour.go
//	§9, §15      TC messages and their redundancy  tc.go
//	§10          routing table                     paths.go, frontier.go, routing.go, table.go
//	§12          attached networks (HNA)           hna.go, gateways.go, routing.go
//	§13          link layer notification           node.go, link.go
//	§14          link hysteresis                   quality.go
//	§17, §19     IPv6, sequence numbers            package wire
//	§18          constants                         limits.go, package wire
//
// # What the RFC does not have
//
//	quality.go            the expected transmission count (ETX), as olsrd has it
//	hooks.go, events.go   what extensions can change, and what they are told
//	inherit.go            carrying state over a change of configuration
//	filter.go             accepting and rejecting destinations
//	report.go             the node's status
//	addresses.go          small numbers for addresses, so that tables are slices
//	timer.go              timers on the caller's clock
//	prefetch.go           loading tables into the processor's cache
package olsr
