// Package rtnl speaks routing netlink to one network namespace, in batches and
// without an allocation for each message. A lab of a thousand nodes reads a
// million routes, which is more than a general library is made for.
package rtnl
