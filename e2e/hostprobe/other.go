//go:build !linux

package hostprobe

import "errors"

// Labs says that only Linux has network namespaces.
func Labs() error { return errors.New("this is not Linux") }
