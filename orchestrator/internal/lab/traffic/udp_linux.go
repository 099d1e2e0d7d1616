package traffic

import (
	"context"
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
)

// socketBuffer is asked for, and granted up to the host's net.core limits.
const socketBuffer = 4 << 20

// A sender is a node's UDP socket. It is not connected, so ICMP errors do not
// fail later packets, and it never blocks, so one node cannot hold up the rest.
type sender struct{ fd int }

func (s *sender) Close() error { return unix.Close(s.fd) }

func (g *Generator) openSender(node int) error {
	return nsenter.Do(g.network.Node(node).Namespace, func() error {
		fd, err := unix.Socket(int(g.network.Family()), unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
		if err != nil {
			return err
		}
		g.senders[node] = &sender{fd}
		g.closers = append(g.closers, g.senders[node])
		return errors.Join(
			unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUF, socketBuffer),
			unix.Bind(fd, socketAddress(g.mainAddress(node), 0)),
		)
	})
}

func socketAddress(address netip.Addr, port int) unix.Sockaddr {
	if address.Is4() {
		return &unix.SockaddrInet4{Addr: address.As4(), Port: port}
	}
	return &unix.SockaddrInet6{Addr: address.As16(), Port: port}
}

func (g *Generator) sendUDP(ctx context.Context) {
	payload := make([]byte, 1<<16)
	for turn := range turns(g.plan.Flows) {
		if !g.clock.Wait(ctx, turn.at) {
			return
		}
		flow := &g.plan.Flows[turn.flow]
		pair := flow.Pairs[turn.pair]
		now := g.clock.Now()
		g.late.Add(now - turn.at)
		g.sink.Sent(now, turn.flow, turn.pair)
		putStamp(payload, turn.flow, turn.pair, now)
		switch err := unix.Sendto(g.senders[pair.From].fd, payload[:flow.Size], 0, socketAddress(pair.Address, udpPort)); {
		case errors.Is(err, unix.EAGAIN), errors.Is(err, unix.ENOBUFS):
			g.sink.Dropped(now, turn.flow, pair.From, impairments.DropQueue)
		case err != nil:
			g.sink.Dropped(now, turn.flow, pair.From, impairments.DropNoRoute)
		}
	}
}

func (g *Generator) listenUDP(node int) error {
	network, level, wantHops := "udp4", unix.IPPROTO_IP, unix.IP_RECVTTL
	if g.plan.IPv6 {
		network, level, wantHops = "udp6", unix.IPPROTO_IPV6, unix.IPV6_RECVHOPLIMIT
	}
	return nsenter.Do(g.network.Node(node).Namespace, func() error {
		conn, err := net.ListenUDP(network, &net.UDPAddr{Port: udpPort})
		if err != nil {
			return err
		}
		g.closers = append(g.closers, conn)
		raw, err := conn.SyscallConn()
		if err != nil {
			return err
		}
		g.receivers.Go(func() { g.receiveUDP(raw) })
		return setOptions(raw,
			option{unix.SOL_SOCKET, unix.SO_RCVBUF, socketBuffer},
			option{unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1},
			option{unix.SOL_SOCKET, unix.SO_RXQ_OVFL, 1},
			option{level, wantHops, 1},
		)
	})
}

type option struct{ level, name, value int }

func setOptions(raw syscall.RawConn, options ...option) error {
	var errs []error
	err := raw.Control(func(fd uintptr) {
		for _, o := range options {
			errs = append(errs, unix.SetsockoptInt(int(fd), o.level, o.name, o.value))
		}
	})
	return errors.Join(append(errs, err)...)
}

// receiveUDP counts packets until the socket is closed.
func (g *Generator) receiveUDP(raw syscall.RawConn) {
	var (
		head       [stampSize]byte
		ancillary  [128]byte
		overflowed uint32
	)
	_ = raw.Read(func(fd uintptr) bool {
		for {
			// With MSG_TRUNC the size is the whole payload's, though only its head is copied.
			size, ancillarySize, _, _, err := unix.Recvmsg(int(fd), head[:], ancillary[:], unix.MSG_TRUNC)
			if err != nil {
				return false
			}
			now, a := g.clock.Now(), readArrival(ancillary[:ancillarySize])
			if a.overflowed > overflowed {
				g.overflowed.Add(int64(a.overflowed - overflowed))
				overflowed = a.overflowed
			}
			flow, pair, sentAt := stamp(head[:min(size, stampSize)])
			if !g.classifier.isUDP(flow) || !g.classifier.hasPair(flow, pair) || sentAt > now {
				continue
			}
			// The kernel's timestamp leaves out the wait for this goroutine,
			// but is on the wall clock, which may have been set meanwhile.
			if a.age > 0 && a.age < now-sentAt {
				now -= a.age
			}
			g.sink.Received(now, flow, pair, sentAt, size, hopLimit-a.ttl+1)
		}
	})
}

// arrival is what the kernel says of a packet beside its payload.
type arrival struct {
	age        time.Duration
	ttl        int
	overflowed uint32
}

func readArrival(ancillary []byte) (a arrival) {
	now := time.Now()
	for len(ancillary) > 0 {
		header, data, rest, err := unix.ParseOneSocketControlMessage(ancillary)
		if err != nil {
			break
		}
		switch ancillary = rest; {
		case header.Level != unix.SOL_SOCKET:
			a.ttl = int(binary.NativeEndian.Uint32(data))
		case header.Type == unix.SO_RXQ_OVFL:
			a.overflowed = binary.NativeEndian.Uint32(data)
		case header.Type == unix.SCM_TIMESTAMPNS:
			a.age = now.Sub(time.Unix((*unix.Timespec)(unsafe.Pointer(&data[0])).Unix()))
		}
	}
	return a
}
