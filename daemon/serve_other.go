//go:build !linux

package daemon

import "context"

func serve(context.Context, Config, <-chan Config) error { return errNotLinux }
