package rig

import (
	"encoding/binary"
	"errors"
	"io"
	"net"
	"net/netip"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments"
)

// sockets opens sockets in the nodes of a network, and closes them together.
type sockets struct {
	*network
	fds []int
}

func (s *sockets) socket(node impairments.Port, domain, kind, protocol int) (fd int, err error) {
	err = inside(s.nodes[node], func() error {
		if fd, err = unix.Socket(domain, kind|unix.SOCK_CLOEXEC, protocol); err == nil {
			s.fds = append(s.fds, fd)
		}
		return err
	})
	return fd, err
}

func (s *sockets) udp(node impairments.Port, port int) (int, error) {
	fd, err := s.socket(node, unix.AF_INET, unix.SOCK_DGRAM, 0)
	if err != nil {
		return 0, err
	}
	return fd, errors.Join(
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_BROADCAST, 1),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1),
		unix.Bind(fd, &unix.SockaddrInet4{Port: port}))
}

// capture opens a packet socket for the IPv4 frames that arrive at a node.
func (s *sockets) capture(node impairments.Port) (int, error) {
	return s.socket(node, unix.AF_PACKET, unix.SOCK_DGRAM, int(binary.NativeEndian.Uint16([]byte{0x08, 0x00})))
}

func (s *sockets) closeAll() {
	// Closing a packet socket waits for the kernel, so all wait together.
	var closing sync.WaitGroup
	for _, fd := range s.fds {
		closing.Go(func() { _ = unix.Close(fd) })
	}
	closing.Wait()
}

// drain calls each for every datagram that waits in a socket, with the time at
// which the kernel received it if the socket asked for that.
func drain(fd int, each func(data []byte, at time.Time)) {
	data, control := make([]byte, 2048), make([]byte, 128)
	for {
		n, controlLength, _, _, err := unix.Recvmsg(fd, data, control, unix.MSG_DONTWAIT)
		if err != nil {
			return
		}
		var stamp unix.Timespec
		if controlLength > 0 {
			stamp = *(*unix.Timespec)(unsafe.Pointer(&control[unix.CmsgLen(0)]))
		}
		each(data[:n], time.Unix(stamp.Unix()))
	}
}

// transfer sends bytes over TCP from node 0 to node 1.
func (n *network) transfer(bytes int) (time.Duration, error) {
	var listener *net.TCPListener
	var client net.Conn
	at := net.TCPAddrFromAddrPort(netip.AddrPortFrom(netip.AddrFrom4(address(1)), 5001))
	err := errors.Join(n.introduce(0, 1), n.introduce(1, 0), inside(n.nodes[1], func() (err error) {
		listener, err = net.ListenTCP("tcp4", at)
		return err
	}))
	if err != nil {
		return 0, err
	}
	defer listener.Close()
	start := time.Now()
	deadline := start.Add(20 * time.Second)
	if err := inside(n.nodes[0], func() (err error) {
		client, err = net.DialTimeout("tcp4", at.String(), time.Until(deadline))
		return err
	}); err != nil {
		return 0, err
	}
	defer client.Close()
	// A failed write shows as a short read.
	go func() { _, _ = client.Write(make([]byte, bytes)) }()
	_ = listener.SetDeadline(deadline)
	server, err := listener.Accept()
	if err != nil {
		return 0, err
	}
	defer server.Close()
	_ = server.SetDeadline(deadline)
	_, err = io.CopyN(io.Discard, server, int64(bytes))
	return time.Since(start), err
}
