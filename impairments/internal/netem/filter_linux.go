package netem

import (
	"encoding/binary"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/impairments/internal/hub"
)

// Offsets from the IP header, where u32 counts from, to the first and the last
// four bytes of the Ethernet addresses.
const (
	destinationHead = -14
	destinationTail = -12
	sourceHead      = -8
	sourceTail      = -6
)

// buckets is the size of the tables that are hashed on the source address.
const buckets = 64

// filters is the u32 classifier under one qdisc.
type filters struct {
	conn   *conn
	device int
	parent uint32
}

// rule is one u32 filter. Its handle is a table, a bucket and a place; with no
// table it stands in the root. Rules are tried in the order of their places.
type rule struct {
	handle uint32
	keys   []nl.TcU32Key
	// A rule either tries the table named by jump, or ends the search with a
	// class or an action.
	jump   uint32
	class  uint32
	action *nl.RtAttr
}

// wire returns a word as u32 wants it: in network order.
func wire(word uint32) uint32 { return native.Uint32(binary.BigEndian.AppendUint32(nil, word)) }

func isGroup(group bool) nl.TcU32Key {
	key := nl.TcU32Key{Off: destinationHead, Mask: wire(1 << 24)}
	if group {
		key.Val = key.Mask
	}
	return key
}

func matchMAC(head, tail int32, port int) []nl.TcU32Key {
	mac := hub.MAC(port)
	return []nl.TcU32Key{
		{Off: tail, Mask: 0xffffffff, Val: native.Uint32(mac[2:])},
		{Off: head, Mask: 0xffffffff, Val: native.Uint32(mac[:])},
	}
}

func sentBy(port int) []nl.TcU32Key { return matchMAC(sourceHead, sourceTail, port) }

func meantFor(port int) []nl.TcU32Key {
	return matchMAC(destinationHead, destinationTail, port)
}

// bucketOf returns the part of a handle that puts a rule where frames from the
// port are looked up.
func bucketOf(port int) uint32 { return uint32(hub.MAC(port)[5]) % buckets << 12 }

// redirect hands the frame to a device.
func redirect(device int) *nl.RtAttr {
	return mirred(device, netlink.TCA_EGRESS_REDIR, netlink.TC_ACT_STOLEN)
}

// mirror hands a copy to a device and goes on to the next rule. A rule for each
// neighbour avoids the kernel's limit of 32 actions in one.
func mirror(device int) *nl.RtAttr {
	return mirred(device, netlink.TCA_EGRESS_MIRROR, netlink.TC_ACT_UNSPEC)
}

func mirred(device int, how netlink.MirredAct, then netlink.TcAct) *nl.RtAttr {
	setting := nl.TcMirred{TcGen: nl.TcGen{Action: int32(then)}, Eaction: int32(how), Ifindex: uint32(device)}
	return nest(nl.TCA_U32_ACT, nest(1,
		text(nl.TCA_ACT_KIND, "mirred"), nest(nl.TCA_ACT_OPTIONS, attribute(nl.TCA_MIRRED_PARMS, setting))))
}

func (f filters) request(module string, kind, flags uint16, handle uint32, options ...*nl.RtAttr) {
	const priority = 1 << 16
	everyProtocol := uint32(native.Uint16([]byte{0, unix.ETH_P_ALL}))
	f.conn.add(module, kind, flags, tcHeader(f.device, handle, f.parent, priority|everyProtocol),
		text(nl.TCA_KIND, "u32"), nest(nl.TCA_OPTIONS, options...))
}

func (f filters) addTable(table, size uint32) {
	f.request("cls_u32", unix.RTM_NEWTFILTER, create, table, attribute(nl.TCA_U32_DIVISOR, size))
}

// add makes a rule, or replaces the class or the action of the one in its place.
func (f filters) add(r rule) {
	module := "cls_u32"
	selector := nl.TcU32Sel{Nkeys: uint8(len(r.keys)), Keys: r.keys, Flags: nl.TC_U32_TERMINAL}
	var options []*nl.RtAttr
	if where := r.handle &^ maxPlace; where != 0 {
		options = append(options, attribute(nl.TCA_U32_HASH, where))
	}
	switch {
	case r.jump != 0:
		selector.Flags, selector.Hoff, selector.Hmask = 0, sourceTail, wire(0xff)
		options = append(options, attribute(nl.TCA_U32_LINK, r.jump))
	case r.class != 0:
		options = append(options, attribute(nl.TCA_U32_CLASSID, r.class))
	case r.action != nil:
		module, options = "act_mirred", append(options, r.action)
	}
	f.request(module, unix.RTM_NEWTFILTER, replace, r.handle, append(options, nl.NewRtAttr(nl.TCA_U32_SEL, selector.Serialize()))...)
}

func (f filters) remove(handle uint32) { f.request("cls_u32", unix.RTM_DELTFILTER, 0, handle) }
