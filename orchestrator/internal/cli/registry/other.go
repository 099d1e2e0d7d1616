//go:build !linux

package registry

import (
	"context"
	"errors"
	"io"
	"io/fs"
)

// No lab can have been started here.
func checkPrivate(string) error { return fs.ErrNotExist }

func lock(string) (io.Closer, error) { return nil, errors.ErrUnsupported }

// Detach refuses: only Linux has labs.
func Detach(context.Context) (int, error) { return 0, errors.New("live labs need Linux") }

// Detached returns nil: only Linux has labs.
func Detached() (leave func(log string) error) { return nil }
