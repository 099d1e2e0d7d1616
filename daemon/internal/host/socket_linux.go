package host

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	port           = 698  // RFC 3626 §3.1
	networkControl = 0xC0 // class selector 6
	receiveBuffer  = 1 << 20
	batchSize      = 8
	maxDatagram    = 1 << 16
)

// manetRouters is the group LL-MANET-Routers of RFC 5498, which olsrd uses.
var manetRouters = [16]byte{0: 0xff, 1: 0x02, 15: 0x6d}

// ErrPortTaken means that another program speaks OLSR on the interface.
var ErrPortTaken = errors.New("in use; stop the other OLSR daemon on this interface")

// Socket sends and receives OLSR packets on one interface.
type Socket struct {
	FD      int
	name    string
	address netip.Addr
	to      []byte // the broadcast or multicast socket address
	control []byte // fixes the source address, by which neighbours know the link
}

// OpenSocket binds OLSR's port on link, to send from address.
func OpenSocket(link Link, address netip.Addr) (*Socket, error) {
	fd, err := unix.Socket(family(address.Is6()), unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, os.NewSyscallError("socket", err)
	}
	s := &Socket{FD: fd, name: link.Name, address: address}
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, receiveBuffer) != nil {
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, receiveBuffer)
	}
	_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1)
	if err = unix.BindToDevice(fd, link.Name); err == nil {
		if address.Is6() {
			err = s.bind6(link.Index)
		} else {
			err = s.bind4(link.Index)
		}
	}
	switch {
	case err == nil:
		return s, nil
	case errors.Is(err, unix.EADDRINUSE):
		err = ErrPortTaken
	case errors.Is(err, os.ErrPermission):
		err = fmt.Errorf("%w; run as root, or with CAP_NET_ADMIN and CAP_NET_BIND_SERVICE", err)
	}
	s.Close()
	return nil, fmt.Errorf("%s: UDP port %d: %w", link.Name, port, err)
}

func (s *Socket) bind4(index int) error {
	to := &unix.RawSockaddrInet4{Family: unix.AF_INET, Port: networkOrder(port), Addr: [4]byte{255, 255, 255, 255}}
	s.to = bytesOf(to)
	s.control = unix.PktInfo4(&unix.Inet4Pktinfo{Ifindex: int32(index), Spec_dst: s.address.As4()})
	return errors.Join(
		unix.SetsockoptInt(s.FD, unix.SOL_SOCKET, unix.SO_BROADCAST, 1),
		unix.SetsockoptInt(s.FD, unix.IPPROTO_IP, unix.IP_TOS, networkControl),
		unix.Bind(s.FD, &unix.SockaddrInet4{Port: port}),
	)
}

func (s *Socket) bind6(index int) error {
	to := &unix.RawSockaddrInet6{Family: unix.AF_INET6, Port: networkOrder(port), Addr: manetRouters, Scope_id: uint32(index)}
	s.to = bytesOf(to)
	s.control = unix.PktInfo6(&unix.Inet6Pktinfo{Ifindex: uint32(index), Addr: s.address.As16()})
	return errors.Join(
		unix.SetsockoptInt(s.FD, unix.IPPROTO_IPV6, unix.IPV6_V6ONLY, 1),
		unix.SetsockoptInt(s.FD, unix.IPPROTO_IPV6, unix.IPV6_MULTICAST_LOOP, 0),
		unix.SetsockoptInt(s.FD, unix.IPPROTO_IPV6, unix.IPV6_TCLASS, networkControl),
		unix.SetsockoptIPv6Mreq(s.FD, unix.IPPROTO_IPV6, unix.IPV6_JOIN_GROUP, &unix.IPv6Mreq{Multiaddr: manetRouters, Interface: uint32(index)}),
		unix.Bind(s.FD, &unix.SockaddrInet6{Port: port}),
	)
}

// Close releases the port.
func (s *Socket) Close() { unix.Close(s.FD) }

// mmsghdr is struct mmsghdr of recvmmsg(2).
type mmsghdr struct {
	unix.Msghdr
	length uint32
}

// stamp is the control message of SO_TIMESTAMPNS.
type stamp struct {
	unix.Cmsghdr
	arrival unix.Timespec
}

// age is how long the packet lay in the socket, by a clock that may jump.
func (s *stamp) age(now time.Time) time.Duration {
	if s.Type != unix.SCM_TIMESTAMPNS {
		return 0
	}
	return max(time.Duration(now.UnixNano()-s.arrival.Nano()), 0)
}

// Batch moves several datagrams with one system call. Sockets share one.
type Batch struct {
	headers [batchSize]mmsghdr
	vectors [batchSize]unix.Iovec
	senders [batchSize]unix.RawSockaddrInet6
	stamps  [batchSize]stamp
	space   []byte
}

// NewBatch maps room for datagrams of any size. It lies outside the Go heap,
// so only the pages that packets have touched cost memory.
func NewBatch() (*Batch, error) {
	space, err := unix.Mmap(-1, 0, batchSize*maxDatagram, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, os.NewSyscallError("mmap", err)
	}
	return &Batch{space: space}, nil
}

// Close unmaps the Batch.
func (b *Batch) Close() { _ = unix.Munmap(b.space) }

func (b *Batch) prepare(i int, name, control, data []byte) {
	b.vectors[i].Base = unsafe.SliceData(data)
	b.vectors[i].SetLen(len(data))
	b.headers[i].Msghdr = unix.Msghdr{Name: &name[0], Namelen: uint32(len(name)), Iov: &b.vectors[i], Iovlen: 1, Control: &control[0]}
	b.headers[i].SetControllen(len(control))
}

// Receive hands deliver the packets waiting on s, except the echoes of our own
// broadcasts, and counts them. It stops near limit, so that a flood cannot
// starve the timers. A packet is valid only during its call.
func (b *Batch) Receive(s *Socket, limit int, deliver func(from netip.Addr, age time.Duration, packet []byte)) (count int) {
	now := time.Now()
	for range limit / batchSize {
		for i := range batchSize {
			b.stamps[i] = stamp{}
			b.prepare(i, bytesOf(&b.senders[i]), bytesOf(&b.stamps[i]), b.space[i*maxDatagram:][:maxDatagram])
		}
		n, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, uintptr(s.FD), uintptr(unsafe.Pointer(&b.headers[0])), batchSize, 0, 0, 0)
		if errno != 0 {
			break
		}
		for i := range int(n) {
			from := netip.AddrFrom16(b.senders[i].Addr)
			if s.address.Is4() {
				from = netip.AddrFrom4((*unix.RawSockaddrInet4)(unsafe.Pointer(&b.senders[i])).Addr)
			}
			if from != s.address {
				count++
				deliver(from, b.stamps[i].age(now), b.space[i*maxDatagram:][:b.headers[i].length])
			}
		}
		if n < batchSize {
			break
		}
	}
	return count
}

// Send broadcasts packets on s. After an error the rest are lost, as they
// might be on the air.
func (b *Batch) Send(s *Socket, packets [][]byte) error {
	for len(packets) > 0 {
		count := min(len(packets), batchSize)
		for i, packet := range packets[:count] {
			b.prepare(i, s.to, s.control, packet)
		}
		n, _, errno := unix.RawSyscall6(unix.SYS_SENDMMSG, uintptr(s.FD), uintptr(unsafe.Pointer(&b.headers[0])), uintptr(count), 0, 0, 0)
		if errno != 0 {
			return fmt.Errorf("%s: cannot send: %w", s.name, errno)
		}
		packets = packets[n:]
	}
	return nil
}
