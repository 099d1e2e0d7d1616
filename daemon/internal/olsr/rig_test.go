package olsr_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/daemon/wire"
)

const (
	second = time.Second
	jitter = second / 2
	us     = 1
)

// The usual link codes.
const (
	heard     wire.LinkCode = 1
	lost      wire.LinkCode = 3
	elsewhere wire.LinkCode = 4
	symmetric wire.LinkCode = 6
	mprThere  wire.LinkCode = 8
	mpr       wire.LinkCode = 10
)

// ip is node k's main address, and ip(other+k) that of its second interface.
func ip(k int) netip.Addr { return netip.AddrFrom4([4]byte{10, byte(k >> 16), byte(k >> 8), byte(k)}) }

const other = 1 << 16

func number(a netip.Addr) int { b := a.As4(); return int(b[1])<<16 | int(b[2])<<8 | int(b[3]) }

// A rig is one Router, node 1, whose neighbours the test plays by hand.
type rig struct {
	*daemon.Router
	t         testing.TB
	config    daemon.Config
	now       time.Duration
	sent      []emission
	seq       uint16
	packetSeq map[int]uint16
}

type emission struct {
	wire.Message
	at        time.Duration
	iface     int
	packetSeq uint16
}

// newRig starts a Router with one or two interfaces and "key=value" options.
func newRig(t testing.TB, interfaces int, settings ...string) *rig {
	t.Helper()
	g := &rig{t: t, packetSeq: map[int]uint16{}}
	g.config.Options = daemon.DefaultOptions()
	for i := range interfaces {
		g.config.Interfaces = append(g.config.Interfaces, daemon.Interface{Name: fmt.Sprint("if", i), Address: ip(i*other + us)})
	}
	for _, setting := range append([]string{"protocol=olsr"}, settings...) {
		key, value, _ := strings.Cut(setting, "=")
		g.must(g.config.Set(key, value))
	}
	var err error
	g.Router, err = daemon.NewRouter(g.config, 0)
	g.must(err)
	return g
}

func (g *rig) must(err error) {
	g.t.Helper()
	if err != nil {
		g.t.Fatal(err)
	}
}

func (g *rig) reconfigure(change func(*daemon.Config)) {
	change(&g.config)
	g.must(g.Reconfigure(g.now, g.config))
}

// wait lets time pass, and returns the messages of the given types that were
// sent meanwhile.
func (g *rig) wait(d time.Duration, kinds ...wire.Type) []emission {
	g.sent = nil
	until := g.now + d
	for g.Deadline() <= until {
		g.now = max(g.now, g.Deadline())
		for _, p := range g.Advance(g.now).Packets {
			packet, err := wire.Parse(wire.IPv4, slices.Clone(p.Data))
			g.must(err)
			for m, ok := packet.Next(); ok; m, ok = packet.Next() {
				g.sent = append(g.sent, emission{m, g.now, p.Interface, packet.Seq})
			}
		}
	}
	g.now = until
	return slices.DeleteFunc(slices.Clone(g.sent), func(e emission) bool { return !slices.Contains(kinds, e.Type()) })
}

type message struct {
	wire.Header
	body []byte
}

func (m message) valid(d time.Duration) message { m.Vtime = wire.EncodeTime(d); return m }
func (m message) ttl(ttl uint8) message         { m.TTL = ttl; return m }
func (m message) willing(w uint8) message       { m.body[3] = w; return m }

func (g *rig) message(kind wire.Type, from int, body []byte) message {
	g.seq++
	return message{wire.Header{Type: kind, Vtime: wire.EncodeTime(15 * second), Originator: ip(from), TTL: 255, Seq: g.seq}, body}
}

func appendAddrs(b []byte, nodes []int) []byte {
	for _, k := range nodes {
		b = wire.AppendAddr(b, ip(k))
	}
	return b
}

func block(code wire.LinkCode, nodes ...int) []byte {
	return appendAddrs(wire.AppendBlock(nil, code, 4*len(nodes)), nodes)
}

func (g *rig) hello(from int, blocks ...[]byte) message {
	body := append(wire.AppendHello(nil, 0, wire.EncodeTime(2*second), 3), slices.Concat(blocks...)...)
	return g.message(wire.TypeHello, from, body).ttl(1).valid(6 * second)
}

func (g *rig) tc(from int, ansn uint16, nodes ...int) message {
	return g.message(wire.TypeTC, from, appendAddrs(wire.AppendTC(nil, ansn, 0), nodes))
}

func (g *rig) mid(from int, aliases ...int) message {
	return g.message(wire.TypeMID, from, appendAddrs(nil, aliases))
}

func (g *rig) hna(from int, prefixes ...string) message {
	var body []byte
	for _, p := range prefixes {
		body = wire.AppendPrefix(body, netip.MustParsePrefix(p))
	}
	return g.message(wire.TypeHNA, from, body)
}

func encode(seq uint16, messages ...message) []byte {
	data := make([]byte, wire.PacketHeaderLen)
	for _, m := range messages {
		data = wire.AppendMessage(data, m.Header, m.body)
	}
	wire.PutPacketHeader(data, seq)
	return data
}

// from delivers a packet with that source, on our second interface if the source
// is a second interface's address.
func (g *rig) from(source int, messages ...message) {
	g.packetSeq[source]++
	g.Receive(g.now, source/other, ip(source), encode(g.packetSeq[source], messages...))
}

// meet makes k a symmetric neighbour for an hour, with those neighbours of its own.
func (g *rig) meet(k int, code wire.LinkCode, twoHop ...int) {
	g.from(k, g.hello(k, block(code, us), block(symmetric, twoHop...)).valid(time.Hour))
}

func (g *rig) status() daemon.Status { return g.Status(g.now) }

// routes gives the table, once computed, as "destination>next hop/hops".
func (g *rig) routes() string {
	g.wait(100 * time.Millisecond)
	var list []string
	for _, r := range g.status().Routes {
		destination := r.Prefix.String()
		if r.Prefix.IsSingleIP() {
			destination = name(r.Prefix.Addr())
		}
		list = append(list, fmt.Sprintf("%s>%s/%d", destination, name(r.NextHop), r.Hops))
	}
	return strings.Join(list, " ")
}

// name writes a main address as its node's number, and a second one with a prime.
func name(a netip.Addr) string {
	return fmt.Sprint(number(a)%other) + strings.Repeat("'", number(a)/other)
}

// links gives each link's state as "address:state".
func (g *rig) links() string {
	g.wait(0)
	var list []string
	for _, l := range g.status().Links {
		list = append(list, name(l.Remote)+":"+l.State)
	}
	return strings.Join(list, " ")
}

// nextHello waits for a HELLO on an interface, and gives it as "address:code".
func (g *rig) nextHello(iface int) string {
	for {
		for _, e := range g.wait(50*time.Millisecond, wire.TypeHello, wire.TypeLQHello) {
			if e.iface == iface {
				return describeHello(e.Message)
			}
		}
	}
}

func describeHello(m wire.Message) string {
	hello, _ := m.Hello()
	var list []string
	for b := range hello.Blocks {
		for i := range b.Addresses.Len() {
			list = append(list, fmt.Sprintf("%s:%d", name(b.Addresses.Addr(i)), b.Code))
		}
	}
	return strings.Join(list, " ")
}

func describeList(l wire.List) string {
	var list []string
	for i := range l.Len() {
		list = append(list, name(l.Addr(i)))
	}
	return strings.Join(list, " ")
}

func expect[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
