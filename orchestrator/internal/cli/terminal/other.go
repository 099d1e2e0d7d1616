//go:build !linux

package terminal

import "errors"

// Attach refuses: only Linux has labs.
func Attach() (*Attachment, error) { return nil, errors.ErrUnsupported }
