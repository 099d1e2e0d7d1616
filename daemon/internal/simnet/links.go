package simnet

import (
	"net/netip"
	"slices"
)

// An end is one interface of one node.
type end struct {
	node  *Node
	iface int
}

func (e end) address() netip.Addr { return e.node.Config.Interfaces[e.iface].Address }

// A link is one direction.
type link struct {
	to   end
	loss float64
}

// SetLink sets the share of packets lost from one interface to another, in that
// direction alone. A loss of 1 removes the link.
func (n *Network) SetLink(from *Node, fromIface int, to *Node, toIface int, loss float64) {
	links := slices.DeleteFunc(from.links[fromIface], func(l link) bool { return l.to == end{to, toIface} })
	if loss < 1 {
		links = append(links, link{end{to, toIface}, loss})
	}
	from.links[fromIface] = links
}

// SetLoss is SetLink for the interfaces of two nodes that are on one level: the
// given levels, or all that they share.
func (n *Network) SetLoss(from, to *Node, loss float64, levels ...int) {
	for i, here := range from.Config.Interfaces {
		for j, there := range to.Config.Interfaces {
			if here.Level == there.Level && (len(levels) == 0 || slices.Contains(levels, here.Level)) {
				n.SetLink(from, i, to, j, loss)
			}
		}
	}
}

// Link joins two nodes both ways, on the given levels or on all that they share.
func (n *Network) Link(a, b *Node, levels ...int) {
	n.SetLoss(a, b, 0, levels...)
	n.SetLoss(b, a, 0, levels...)
}

// Cut undoes Link. Neither node is told.
func (n *Network) Cut(a, b *Node, levels ...int) {
	n.SetLoss(a, b, 1, levels...)
	n.SetLoss(b, a, 1, levels...)
}

// Notify gives a node the link layer's notice of each link that its Router takes
// as symmetric and over which no frame can be delivered.
func (n *Network) Notify(node *Node) {
	if node.Router == nil {
		return
	}
	for _, l := range node.Status().Links {
		for i, in := range node.Config.Interfaces {
			if in.Name == l.Interface && l.State == "symmetric" && node.peer(i, l.Remote) == nil {
				node.Router.LinkFailed(n.now, i, l.Remote)
			}
		}
	}
	node.reschedule()
}

// peer returns the live node that has an address, if an interface has a link to
// it both ways.
func (node *Node) peer(iface int, address netip.Addr) *Node {
	for _, l := range node.links[iface] {
		if l.to.address() == address && l.works(end{node, iface}) {
			return l.to.node
		}
	}
	return nil
}

func (l link) works(from end) bool {
	return l.to.node.Router != nil && slices.ContainsFunc(l.to.node.links[l.to.iface], func(back link) bool { return back.to == from })
}

// Peers lists the live nodes that a node has a two-way link with, once for each
// link.
func (node *Node) Peers() []*Node { return node.PeersFrom(0) }

// PeersFrom is Peers over the links of one level and those above it.
func (node *Node) PeersFrom(level int) []*Node {
	var peers []*Node
	for i, links := range node.links {
		for _, l := range links {
			if node.Config.Interfaces[i].Level >= level && l.works(end{node, i}) {
				peers = append(peers, l.to.node)
			}
		}
	}
	return peers
}

// Distances gives, by index, the hops from a node to each other over two-way
// links and live nodes, or -1.
func (n *Network) Distances(from *Node) []int {
	hops := slices.Repeat([]int{-1}, len(n.Nodes))
	if from.Router == nil {
		return hops
	}
	hops[from.Index] = 0
	for queue := []*Node{from}; len(queue) > 0; queue = queue[1:] {
		for _, peer := range queue[0].Peers() {
			if hops[peer.Index] < 0 {
				hops[peer.Index] = hops[queue[0].Index] + 1
				queue = append(queue, peer)
			}
		}
	}
	return hops
}
