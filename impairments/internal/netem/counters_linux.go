package netem

import (
	"errors"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// Offsets into the kernel's tcmsg, tc_stats, if_stats_msg and rtnl_link_stats64.
const (
	qdiscHandle   = 8
	qdiscDrops    = 12
	qdiscLength   = 28
	statsIfindex  = 4
	statsHeader   = 12
	linkReceived  = 0
	linkTxDropped = 7 * 8
)

// Counters holds what the kernel has counted since Open.
type Counters struct {
	// Frames were sent by nodes, and HostDrops were lost by a host that could not keep up.
	Frames, HostDrops uint64
	// The frames dropped by a link's loss, by a queue, and for want of a link.
	LossDrops, QueueDrops, RangeDrops uint64
}

// Counters reads the counters of every qdisc and device of the hub.
func (s *Switch) Counters() (stats Counters, err error) {
	stats.QueueDrops = s.flushed
	err = s.ask(unix.RTM_GETQDISC, unix.NLM_F_DUMP, tcHeader(0, 0, 0, 0), func(body []byte) {
		counters := find(body[nl.SizeofTcMsg:], nl.TCA_STATS)
		if len(counters) < qdiscDrops+4 {
			return
		}
		drops := uint64(native.Uint32(counters[qdiscDrops:]))
		switch handle := native.Uint32(body[qdiscHandle:]); {
		case handle == shaperRoot:
			stats.QueueDrops += drops
		case handle == blackholeRoot:
			stats.RangeDrops += drops
		case handle>>16%roles == addressed:
			stats.LossDrops += drops
		case handle>>16%roles == limiter:
			stats.QueueDrops += drops
		}
	})
	request := pack(nil, [3]uint32{2: 1 << (unix.IFLA_STATS_LINK_64 - 1)})
	return stats, errors.Join(err, s.ask(unix.RTM_GETSTATS, unix.NLM_F_DUMP, request, func(body []byte) {
		counters := find(body[statsHeader:], unix.IFLA_STATS_LINK_64)
		if len(counters) < linkTxDropped+8 {
			return
		}
		// A veth drops a frame when the processor's backlog is full.
		stats.HostDrops += native.Uint64(counters[linkTxDropped:])
		if int(native.Uint32(body[statsIfindex:])) < s.blackhole {
			stats.Frames += native.Uint64(counters[linkReceived:])
		}
	}))
}

// backlog counts the frames in a device's root qdisc.
func (c *conn) backlog(device int) (frames uint64, err error) {
	err = c.ask(unix.RTM_GETQDISC, unix.NLM_F_ECHO, tcHeader(device, 0, netlink.HANDLE_ROOT, 0), func(body []byte) {
		if counters := find(body[nl.SizeofTcMsg:], nl.TCA_STATS); len(counters) >= qdiscLength+4 {
			frames = uint64(native.Uint32(counters[qdiscLength:]))
		}
	})
	return frames, err
}
