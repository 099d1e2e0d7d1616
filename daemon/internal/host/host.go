// Package host is holsrd's edge to the Linux kernel: the event loop, OLSR's UDP
// sockets, interfaces and routes over netlink, and sysctls. It knows nothing of
// the protocol; package daemon joins the two.
//
// A thousand daemons may share two cores, so the package is built to sleep. The
// calls on the packet path never block and are made as raw system calls, which
// do not wake the Go runtime's monitor thread, and nothing there allocates.
package host
