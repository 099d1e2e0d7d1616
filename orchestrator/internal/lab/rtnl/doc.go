// Package rtnl reads, writes and watches the routing tables of a lab's network
// namespaces. Interfaces, addresses and neighbours are left to package wiring,
// which calls github.com/vishvananda/netlink for them.
//
// Routes are built on that library's nl package instead, for two reasons. The
// library waits for an answer to each request, and static routing on a thousand
// nodes writes a million routes during setup; BenchmarkWriteRoutes compares that
// with a [Batch]. And its subscriptions hear one namespace each, where a [Watch]
// hears many.
package rtnl
