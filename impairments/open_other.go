//go:build !linux

package impairments

import "errors"

var errNeedsLinux = errors.New("real media need Linux; use virtual time on this system")

// Open starts a medium in a hub, which takes Linux.
func Open(Kind, MediumConfig) (Medium, error) { return nil, errNeedsLinux }

// ProbeNetem says why there is no netem medium.
func ProbeNetem() error { return errNeedsLinux }
