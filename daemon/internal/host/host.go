// Package host is holsrd's edge to the Linux kernel: the event loop, OLSR's UDP
// sockets, interfaces and routes over netlink, and sysctls. It knows nothing of
// the protocol; package daemon joins the two.
//
// A thousand daemons may share two cores, so the package is built to sleep. The
// calls on the packet path never block and are made as raw system calls, which
// do not wake the Go runtime's monitor thread, and nothing there allocates.
//
// Netlink goes through the sockets of the netlink library's
// package nl, but requests are batched and answers read here. The
// library's own calls make a round trip for each route, and read every answer
// into a new 64 KiB buffer. On grid:10x10, changing routes and listing
// interfaces with them took 27% more processor time and 34% more memory (PSS)
// for each daemon. Listing interfaces alone took 7% more memory.
// BenchmarkAgainstLibrary compares the two ways. The Monitor is ours because the
// library's subscriptions take no socket filter, so each of the daemon's own
// route changes would wake it.
package host
