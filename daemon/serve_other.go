//go:build !linux

package daemon

import (
	"context"
	"errors"
	"runtime"
)

var errNotLinux = errors.New("holsrd sets Linux's routes and cannot run on " + runtime.GOOS + "; to try the protocol here, use meshbed run --backend virtual")

func serve(context.Context, Config, <-chan Config) error { return errNotLinux }
