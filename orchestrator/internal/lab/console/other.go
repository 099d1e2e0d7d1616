//go:build !linux

package console

import (
	"errors"
	"net"
	"os"
)

func socketPair() (*net.UnixConn, *os.File, error) { return nil, nil, errors.ErrUnsupported }

func sendFiles(*net.UnixConn, ...*os.File) error { return errors.ErrUnsupported }
