// Package supervisor holds a real lab together, for the netns and docker back ends.
//
// A lab lives under one supervisor: this program, started again as PID 1 of new
// PID, mount and network namespaces, and without root of a new user namespace.
// When the supervisor ends, however that comes about, the kernel ends every
// process of the lab and frees every namespace. A Backend makes the nodes, and
// package lab runs the scenario on them.
package supervisor
