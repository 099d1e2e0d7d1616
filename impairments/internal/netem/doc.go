// Package netem is the kernel medium: it sets up traffic control in a hub over
// netlink, and then only watches. It runs on Linux only.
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
// receiver's port, its antechamber, and at the port a class whose netem is the
// link's rate and queue. No netem qdisc ever has a child: Linux without the fix
// for CVE-2024-56770 miscounts a child's drops, and panics. Distributions
// backport fixes, so no version number tells which kernels are safe.
//
// So a frame's cost follows the number of neighbours, and a link change creates
// no device but a port's one antechamber. Contention, bursts and notices are left to the air medium.
package netem
