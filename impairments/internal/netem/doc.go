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
//	its child, if needed         netem: the link's own rate and queue
//
// So a frame's cost follows the number of neighbours, and a link change creates
// no device. Contention, bursts and notices are left to the air medium.
package netem
