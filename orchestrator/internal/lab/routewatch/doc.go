// Package routewatch follows the nodes' real forwarding tables through the kernel's
// notices, so that routes are judged alike whichever daemon set them. It keeps
// no copy of a table: that is its Sink's job.
package routewatch
