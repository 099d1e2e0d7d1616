// Package wiring turns empty network namespaces into the nodes of a plan: a veth
// pair for each radio with its far end in the hub, addresses, kernel settings
// and neighbour entries. Who owns the namespaces is the back end's affair, and
// what crosses the hub is the medium's.
package wiring
