// Package netns is the back end in which a node is a network namespace.
//
// A lab lives under one supervisor: this program, started again as PID 1 of new
// PID, mount and network namespaces, and without root of a new user namespace.
// When the supervisor ends, however that comes about, the kernel ends every
// process of the lab and frees every namespace. This package provides the
// supervisor and the nodes' namespaces and processes; package lab runs the
// scenario on them.
package netns
