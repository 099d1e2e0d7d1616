package daemon

import (
	"context"
	"errors"
	"runtime"
)

var errNotLinux = errors.New("holsrd sets Linux's routes and cannot run on " + runtime.GOOS)

// Serve runs the protocol on this host's interfaces and keeps the kernel's
// routes, until ctx ends. It then says goodbye to its neighbours, removes its
// routes and returns nil.
//
// An interface without an Address takes its first global one, and an interface
// that is missing or down is used once it works. A zero Seed means a random
// one. Serve needs Linux, CAP_NET_ADMIN and CAP_NET_BIND_SERVICE, and reports
// what happens to the standard logger.
func Serve(ctx context.Context, c Config) error { return serve(ctx, c, nil) }
