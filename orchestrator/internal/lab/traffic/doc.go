// Package traffic sends and receives a plan's flows through real sockets inside
// the nodes, and recognises their packets on the wire. What the counts mean is
// left to package measure.
package traffic
