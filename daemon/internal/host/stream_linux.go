package host

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// Listener accepts stream connections. It stands in for package net, which
// would link the C library's resolver into the daemon wherever cgo is on.
type Listener struct {
	file *os.File
	path string // to remove at the end
}

// ListenTCP listens on address, even before an interface has it.
func ListenTCP(address netip.AddrPort) (*Listener, error) {
	var name unix.Sockaddr = &unix.SockaddrInet6{Addr: address.Addr().As16(), Port: int(address.Port())}
	if address.Addr().Is4() {
		name = &unix.SockaddrInet4{Addr: address.Addr().As4(), Port: int(address.Port())}
	}
	file, err := stream(family(address.Addr().Is6()), func(fd int) error {
		return errors.Join(
			unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1),
			unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_FREEBIND, 1),
			listen(fd, name),
		)
	})
	if err != nil {
		return nil, fmt.Errorf("http: %v: %w", address, err)
	}
	return &Listener{file: file}, nil
}

// ListenUnix listens at path, which is abstract if it begins with @. It takes
// the place of a socket that a killed process left, and of nothing else.
func ListenUnix(path string) (*Listener, error) {
	l := &Listener{}
	if !strings.HasPrefix(path, "@") {
		l.path = path
		if info, err := os.Lstat(path); err == nil && info.Mode().Type() != os.ModeSocket {
			return nil, fmt.Errorf("status socket %s: it exists and is not a socket", path)
		}
		if peer, err := DialUnix(path); err == nil {
			_ = peer.Close()
		} else if errors.Is(err, unix.ECONNREFUSED) {
			_ = os.Remove(path)
		}
	}
	var err error
	l.file, err = unixStream(path, listen)
	if errors.Is(err, unix.EADDRINUSE) {
		return nil, fmt.Errorf("status socket %s: another holsrd is running; stop it, or give this one its own status_socket and route_protocol", path)
	} else if err != nil {
		return nil, fmt.Errorf("status socket %s: %w", path, err)
	}
	return l, nil
}

// DialUnix connects to a socket made by ListenUnix.
func DialUnix(path string) (*os.File, error) { return unixStream(path, unix.Connect) }

func listen(fd int, name unix.Sockaddr) error {
	if err := unix.Bind(fd, name); err != nil {
		return err
	}
	return unix.Listen(fd, 64)
}

// unixStream reaches a path that is too long for a socket address through a
// descriptor of its folder.
func unixStream(path string, attach func(fd int, name unix.Sockaddr) error) (*os.File, error) {
	if len(path) >= len(unix.RawSockaddrUnix{}.Path) && path[0] != '@' {
		folder, err := unix.Open(filepath.Dir(path), unix.O_PATH|unix.O_CLOEXEC, 0)
		if err != nil {
			return nil, err
		}
		defer unix.Close(folder)
		path = fmt.Sprintf("/proc/self/fd/%d/%s", folder, filepath.Base(path))
	}
	return stream(unix.AF_UNIX, func(fd int) error { return attach(fd, &unix.SockaddrUnix{Name: path}) })
}

func stream(domain int, attach func(fd int) error) (*os.File, error) {
	fd, err := unix.Socket(domain, unix.SOCK_STREAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	if err := attach(fd); err != nil {
		unix.Close(fd)
		return nil, err
	}
	return os.NewFile(uintptr(fd), "socket"), nil
}

// Accept waits for a connection. After Close it returns os.ErrClosed.
func (l *Listener) Accept() (*os.File, error) {
	conn, err := l.file.SyscallConn()
	if err != nil {
		return nil, err
	}
	var peer int
	if conn.Read(func(fd uintptr) bool {
		peer, _, err = unix.Accept4(int(fd), unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC)
		return !errors.Is(err, unix.EAGAIN)
	}) != nil {
		return nil, os.ErrClosed
	}
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(peer), "socket"), nil
}

// Close stops listening and removes the socket's file.
func (l *Listener) Close() {
	_ = l.file.Close()
	if l.path != "" {
		_ = os.Remove(l.path)
	}
}
