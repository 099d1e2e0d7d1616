// Package netem sets up the kernel's traffic control in a hub, so that it
// forwards and impairs frames, and reads its counters. It runs on Linux only.
// Radios, and watching the frames, are left to package impairments.
//
// A frame from a node takes this way:
//
//	sender's hub port, ingress   redirect to the shaper, if the radio has a rate
//	shaper (a veth pair)         netem: the sender's rate and queue
//	shaper's far end, ingress    u32 and mirred: one filter for each neighbour
//	receiver's hub port, egress  HTB, with a class for each sender
//	that class                   netem: loss, delay and jitter
//
// A link with a rate of its own has that class on a veth pair in front of the
// receiver's port, its delay stage, and at the port a class whose netem is the
// link's rate and queue. No netem qdisc ever has a child: Linux without the fix
// for CVE-2024-56770 miscounts a child's drops, and panics. Distributions
// backport fixes, so no version number tells which kernels are safe.
//
// So a frame's cost follows the number of neighbours, and a link change creates
// no device but a port's one delay stage. Contention, bursts and notices are
// left to the air medium.
//
// Requests are built with package nl of github.com/vishvananda/netlink, and sent
// in batches. The library's own calls wait for an answer to each request, and a
// hub of a hundred ports takes thousands, which would add over a tenth to a
// lab's setup time. BenchmarkRequest compares the two.
package netem
