package trees

import "net/netip"

// Status is the extension's part of a node's status.
type Status struct {
	// Mode is flat, forming, trees or leaving.
	Mode   string     `json:"mode"`
	Root   netip.Addr `json:"root,omitzero"`
	Parent netip.Addr `json:"parent,omitzero"`
	Depth  int        `json:"depth"`
	// Members counts the nodes of the node's tree.
	Members int `json:"members"`
	// Remote counts the destinations in other trees for which the node holds an exit.
	Remote int `json:"remote"`
	// Trees and Nodes are those that a root can reach, its own included.
	Trees           int                    `json:"trees,omitempty"`
	Nodes           int                    `json:"nodes,omitempty"`
	SuperNeighbours []SuperNeighbourStatus `json:"super_neighbours,omitempty"`
}

// SuperNeighbourStatus describes the root of an adjacent tree.
type SuperNeighbourStatus struct {
	Root      netip.Addr `json:"root"`
	Leaf      netip.Addr `json:"leaf"`
	Distance  int        `json:"distance"`
	Symmetric bool       `json:"symmetric"`
	MPR       bool       `json:"mpr"`
}

func (f *forest) status() Status {
	s := Status{Mode: [...]string{"flat", "trees", "leaving"}[f.mode.phase()], Root: f.branch.root, Parent: f.branch.parent, Depth: int(f.branch.depth)}
	if f.mode.forming {
		s.Mode = "forming"
	}
	if f.inTree() {
		s.Members = 1 + len(f.members.roster.nodes)
	}
	for _, e := range f.exits.list {
		s.Remote += len(e.prefixes)
	}
	if f.super != nil {
		s.Trees, s.Nodes = 1+len(f.super.plan.trees), f.super.plan.nodes
		for _, n := range f.super.neighbours {
			s.SuperNeighbours = append(s.SuperNeighbours, SuperNeighbourStatus{n.tree, n.leaf, int(n.distance), n.symmetric, n.mpr})
		}
	}
	return s
}
