package netem

import (
	"fmt"
	"math"
	"time"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

const (
	create  = unix.NLM_F_CREATE | unix.NLM_F_EXCL
	replace = unix.NLM_F_CREATE | unix.NLM_F_REPLACE
	// unlimited is a rate, in bytes per second, at which no frame takes time.
	unlimited uint64 = 1 << 50
	// inFlight is how many frames a link can delay at once.
	inFlight = 1 << 20
	// ingress is the handle that the kernel gives every ingress qdisc.
	ingress uint32 = 0xffff << 16
)

// impairment is the setting of one netem qdisc.
type impairment struct {
	delay, jitter time.Duration
	loss          float64
	rate          int64
	limit         int
}

func tcHeader(device int, handle, parent, info uint32) []byte {
	return (&nl.TcMsg{Ifindex: int32(device), Handle: handle, Parent: parent, Info: info}).Serialize()
}

// setNetem creates or changes a netem qdisc. It always states every value,
// since the kernel keeps those left out, and always a rate, since with one
// netem never lets a frame overtake another.
func (c *conn) setNetem(device int, handle, parent uint32, to impairment) {
	rate := unlimited
	if to.rate > 0 {
		rate = uint64(max((to.rate+4)/8, 1))
	}
	options := pack(nil, nl.TcNetemQopt{
		Limit: uint32(min(to.limit, math.MaxInt32)),
		Loss:  uint32(math.Round(min(max(to.loss, 0), 1) * math.MaxUint32)),
	})
	for _, a := range []*nl.RtAttr{
		attribute(nl.TCA_NETEM_RATE, nl.TcNetemRate{Rate: uint32(min(rate, math.MaxUint32))}),
		attribute(nl.TCA_NETEM_RATE64, rate),
		attribute(netemLatency64, to.delay),
		attribute(netemJitter64, to.jitter),
	} {
		options = append(options, a.Serialize()...)
	}
	c.add("sch_netem", unix.RTM_NEWQDISC, replace, tcHeader(device, handle, parent, 0),
		text(nl.TCA_KIND, "netem"), nl.NewRtAttr(nl.TCA_OPTIONS, options))
}

// Attributes of linux/pkt_sched.h that package nl lacks.
const (
	netemLatency64 = 10
	netemJitter64  = 11
)

func (c *conn) addIngress(device int) {
	c.add("sch_ingress", unix.RTM_NEWQDISC, create, tcHeader(device, ingress, netlink.HANDLE_INGRESS, 0), text(nl.TCA_KIND, "ingress"))
}

// addHTB adds a root that only tells senders apart; it limits nothing.
func (c *conn) addHTB(device int) {
	c.add("sch_htb", unix.RTM_NEWQDISC, create, tcHeader(device, htbRoot, netlink.HANDLE_ROOT, 0), text(nl.TCA_KIND, "htb"),
		nest(nl.TCA_OPTIONS, attribute(nl.TCA_HTB_INIT, nl.TcHtbGlob{Version: 3, Rate2Quantum: 1})))
}

func (c *conn) addClass(device int, class uint32) {
	rate := nl.TcRateSpec{Linklayer: nl.LINKLAYER_ETHERNET, Rate: math.MaxUint32}
	const ticks, quantum = 1 << 24, 1 << 14
	c.add("sch_htb", unix.RTM_NEWTCLASS, create, tcHeader(device, class, htbRoot, 0), text(nl.TCA_KIND, "htb"),
		nest(nl.TCA_OPTIONS, attribute(nl.TCA_HTB_PARMS, nl.TcHtbCopt{Rate: rate, Ceil: rate, Buffer: ticks, Cbuffer: ticks, Quantum: quantum})))
}

// addQueue makes a veth pair whose near end holds a netem qdisc.
func (c *conn) addQueue(near int, handle uint32, setting impairment) {
	c.addPair(near, func() { c.setNetem(near, handle, netlink.HANDLE_ROOT, setting) })
}

// addPair makes a veth pair whose near end, the given index, gets its qdiscs
// from addQdiscs. The far end has the next index.
func (c *conn) addPair(near int, addQdiscs func()) {
	name := func(index int) *nl.RtAttr { return text(unix.IFLA_IFNAME, fmt.Sprint("netem", index)) }
	single := []*nl.RtAttr{attribute(unix.IFLA_NUM_TX_QUEUES, uint32(1)), attribute(unix.IFLA_NUM_RX_QUEUES, uint32(1))}
	peer := nl.NewRtAttr(nl.VETH_INFO_PEER, pack(nil, unix.IfInfomsg{Index: int32(near + 1)}))
	for _, a := range append(single, name(near+1)) {
		peer.AddChild(a)
	}
	c.add("veth", unix.RTM_NEWLINK, create, pack(nil, unix.IfInfomsg{Index: int32(near)}), append(single, name(near),
		nest(unix.IFLA_LINKINFO, text(nl.IFLA_INFO_KIND, "veth"), nest(nl.IFLA_INFO_DATA, peer)))...)
	addQdiscs()
	// The near end comes up last, with a carrier, so its qdisc starts at once.
	c.setUp(near+1, true)
	c.setUp(near, true)
}

func (c *conn) setUp(device int, up bool) {
	header := unix.IfInfomsg{Index: int32(device), Change: unix.IFF_UP}
	if up {
		header.Flags = unix.IFF_UP
	}
	c.add("veth", unix.RTM_NEWLINK, 0, pack(nil, header))
}
