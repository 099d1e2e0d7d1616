package traffic

import (
	"bufio"
	"context"
	"io"
	"net"
	"net/netip"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/nsenter"
	"github.com/meshbed/meshbed/topologies"
)

const (
	// A transfer is counted in records, each stamped as a UDP packet is.
	recordSize     = 1024
	recordsAtOnce  = 4
	reconnectPause = 200 * time.Millisecond
)

func (g *Generator) tcpPort(flow int) uint16 {
	return uint16(firstTCPPort + slices.Index(g.classifier.tcp, flow))
}

func (g *Generator) tcpNetwork() string {
	if g.plan.IPv6 {
		return "tcp6"
	}
	return "tcp4"
}

// transfer sends as fast as TCP allows from a flow's start to its stop, and
// connects again whenever it has to.
func (g *Generator) transfer(ctx context.Context, flow, pair int) {
	if !g.clock.Wait(ctx, g.plan.Flows[flow].Start) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, g.plan.Flows[flow].Stop-g.clock.Now())
	defer cancel()
	for {
		if conn, err := g.connect(ctx, flow, g.plan.Flows[flow].Pairs[pair]); err == nil {
			g.pour(ctx, flow, pair, conn)
		}
		if !g.clock.Wait(ctx, g.clock.Now()+reconnectPause) {
			return
		}
	}
}

func (g *Generator) connect(ctx context.Context, flow int, pair topologies.Pair) (conn net.Conn, err error) {
	dialer := net.Dialer{
		LocalAddr: net.TCPAddrFromAddrPort(netip.AddrPortFrom(g.mainAddress(pair.From), 0)),
		KeepAlive: -1,
		Control: func(_, _ string, raw syscall.RawConn) error {
			// The host's own choice stands only where it does not offer Linux's default.
			_ = raw.Control(func(fd uintptr) { _ = unix.SetsockoptString(int(fd), unix.IPPROTO_TCP, unix.TCP_CONGESTION, "cubic") })
			// Records wait in the socket as little as may be, so that their delay is the network's.
			return setOptions(raw, option{unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, recordsAtOnce * recordSize})
		},
	}
	err = nsenter.Do(g.network.Node(pair.From).Namespace, func() (err error) {
		conn, err = dialer.DialContext(ctx, g.tcpNetwork(), netip.AddrPortFrom(pair.Address, g.tcpPort(flow)).String())
		return err
	})
	return conn, err
}

func (g *Generator) pour(ctx context.Context, flow, pair int, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.SetWriteDeadline(time.Now()) })()
	records := make([]byte, recordsAtOnce*recordSize)
	for {
		now := g.clock.Now()
		for record := range slices.Chunk(records, recordSize) {
			putStamp(record, flow, pair, now)
		}
		n, err := conn.Write(records)
		for range n / recordSize {
			g.sink.Sent(now, flow, pair)
		}
		if err != nil {
			return
		}
	}
}

func (g *Generator) listenTCP(flow, node int) error {
	return nsenter.Do(g.network.Node(node).Namespace, func() error {
		config := net.ListenConfig{KeepAlive: -1}
		config.SetMultipathTCP(false)
		listener, err := config.Listen(context.Background(), g.tcpNetwork(), (&net.TCPAddr{Port: int(g.tcpPort(flow))}).String())
		if err != nil {
			return err
		}
		g.closers = append(g.closers, listener)
		g.receivers.Go(func() { g.accept(flow, listener) })
		return nil
	})
}

// accept serves a listener until it is closed, and then ends its connections.
func (g *Generator) accept(flow int, listener net.Listener) {
	open, cancel := context.WithCancel(context.Background())
	defer cancel()
	for {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		context.AfterFunc(open, func() { _ = conn.Close() })
		g.receivers.Go(func() { g.drain(flow, conn) })
	}
}

func (g *Generator) drain(flow int, conn net.Conn) {
	defer conn.Close()
	stream := bufio.NewReaderSize(conn, 64<<10)
	record := make([]byte, recordSize)
	for {
		if _, err := io.ReadFull(stream, record); err != nil {
			return
		}
		now, bytes := g.clock.Now(), recordSize
		if now > g.plan.Flows[flow].Stop {
			// What the queues still held at the stop would put the goodput above the link's rate.
			bytes = 0
		}
		if stamped, pair, sentAt := stamp(record); stamped == flow && g.classifier.hasPair(flow, pair) && sentAt <= now {
			g.sink.Received(now, flow, pair, sentAt, bytes, 0)
		}
	}
}
