//go:build !linux

package host

import (
	"errors"
	"os"
)

// DialUnix fails: there is no daemon to reach.
func DialUnix(string) (*os.File, error) { return nil, errors.New("holsrd runs only on Linux") }
