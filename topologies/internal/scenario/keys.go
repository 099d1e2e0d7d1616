package scenario

import (
	"github.com/meshbed/meshbed/topologies/internal/document"
	"github.com/meshbed/meshbed/topologies/internal/mobility"
)

// The types of this file are the scenario's grammar. Their tags drive both the
// decoder and the JSON Schema.

type field[T any] = document.Field[T]

// Keys is the top level of a scenario.
type Keys struct {
	Version     field[whole]              `key:"version" help:"the version of this format: 1"`
	Name        field[string]             `key:"name" help:"default: the file's name"`
	Description field[string]             `key:"description" help:"what the scenario shows"`
	Duration    field[Span]               `key:"duration" help:"default 60s, or 30s past the last change of a trace"`
	Warmup      field[Span]               `key:"warmup" help:"traffic and counters start here; default 30s or half the duration, if less"`
	Truncate    field[bool]               `key:"truncate" help:"leave out what lies past the end, with a warning; default: only where the command line shortens the run"`
	Seed        field[whole]              `key:"seed" help:"decides every random choice; default 1"`
	IP          field[whole]              `key:"ip" help:"the address family: 4 (default) or 6"`
	Dir         field[string]             `key:"dir" help:"what commands see as MESHBED_SCENARIO_DIR; default: the file's folder"`
	Params      document.Named[anything]  `key:"params" help:"values used as ${name}, and a generator's options"`
	Radios      document.Named[radioKeys] `key:"radios" help:"each radio is its own channel; default: one, wlan"`
	Topology    field[topologyKeys]       `key:"topology" help:"nodes and links or movement from a file or a generator"`
	Nodes       document.Named[NodeKeys]  `key:"nodes" help:"nodes and groups of nodes, by name"`
	Links       []field[linkKeys]         `key:"links" help:"links that exist at any distance"`
	Routing     field[RoutingKeys]        `key:"routing" help:"the routing protocol and its options"`
	Traffic     document.Named[FlowKeys]  `key:"traffic" help:"flows, by name"`
	Events      []field[EventKeys]        `key:"events" help:"what happens during the run"`
	Expect      []field[string]           `key:"expect" help:"PATH OP VALUE, checked on the result"`
}

type radioKeys struct {
	Level      field[whole]     `key:"level" help:"its place in a hierarchy; default 1"`
	Rate       field[bitRate]   `key:"rate" help:"what one sender can send, in Ethernet frames; default no limit"`
	Range      field[distance]  `key:"range" help:"nodes this close are linked; without it, only listed links"`
	Delay      field[Span]      `key:"delay" help:"one-way"`
	Jitter     field[Span]      `key:"jitter" help:"uniform within ± this; does not reorder"`
	Loss       field[radioLoss] `key:"loss" help:"one-way: a percentage, or [[distance, percentage], …]"`
	Queue      field[whole]     `key:"queue" help:"in packets; default 100"`
	Access     field[string]    `key:"access" help:"ideal (default) or csma"`
	SenseRange field[distance]  `key:"sense_range" help:"csma: how far a carrier is sensed; default range"`
	BasicRate  field[bitRate]   `key:"basic_rate" help:"csma: the rate of broadcasts and ACKs; default rate"`
	Burst      field[burstKeys] `key:"burst" help:"total outages of a link"`
	Notify     field[bool]      `key:"notify" help:"tell the daemon when a unicast frame could not be delivered"`
}

type burstKeys struct {
	Probability field[share]        `key:"probability" help:"the chance that a frame received starts an outage"`
	Duration    field[bounds[Span]] `key:"duration" help:"a time, or [least, most]"`
}

type lossPoint struct {
	Distance field[distance] `item:"distance"`
	Loss     field[share]    `item:"loss"`
}

type topologyKeys struct {
	Source    field[string] `key:"source" help:"a file, a folder, or a generator such as grid:10x10"`
	Radio     field[string] `key:"radio" help:"the radio that its nodes have; needed where there are several"`
	Format    field[string] `key:"format" help:"overrides detection"`
	From      field[Span]   `key:"from" help:"the time of the trace at which the run starts"`
	Until     field[Span]   `key:"until" help:"the time after which the trace stands still"`
	Speedup   field[number] `key:"speedup" help:"how many times as fast the trace plays"`
	Quality   field[bool]   `key:"quality" help:"turn recorded link quality into loss"`
	Threshold field[number] `key:"threshold" help:"EMANE EEL: the greatest path loss of a link, in dB"`
	Movement  field[string] `key:"movement" help:"CORE XML: the ns-2 script that moves its nodes"`
}

// NodeKeys is an entry under nodes.
type NodeKeys struct {
	Count     field[whole]            `key:"count" help:"makes a group: NAME1, NAME2, …"`
	Radios    field[[]field[string]]  `key:"radios" help:"the first carries the main address; needed where there are several"`
	Position  field[PointItems]       `key:"position" help:"[x, y] in metres"`
	Area      field[areaItems]        `key:"area" help:"[x0, y0, x1, y1] in metres; placed at random"`
	Mobility  field[mobilityKeys]     `key:"mobility" help:"how the node moves"`
	Addresses document.Named[address] `key:"addresses" help:"by radio; a group counts upward"`
	Subnet    field[subnets]          `key:"subnet" help:"the prefix that a cluster head stands for, or a mapping by radio"`
	Announce  field[[]field[Prefix]]  `key:"announce" help:"networks behind the node"`
	Routing   field[RoutingKeys]      `key:"routing" help:"merged over the scenario's"`
	Image     field[string]           `key:"image" help:"a Docker image"`
}

// PointItems is [x, y].
type PointItems struct {
	X coordinate `item:"x"`
	Y coordinate `item:"y"`
}

type areaItems struct {
	X0 coordinate `item:"x0"`
	Y0 coordinate `item:"y0"`
	X1 coordinate `item:"x1"`
	Y1 coordinate `item:"y1"`
}

// WaypointItems is [time, x, y].
type WaypointItems struct {
	At field[Span] `item:"time"`
	X  coordinate  `item:"x"`
	Y  coordinate  `item:"y"`
}

type mobilityKeys struct {
	Model     field[string]          `key:"model" help:"random-waypoint, waypoints, circle or group"`
	Speed     field[bounds[speed]]   `key:"speed" help:"a speed, or [least, most]"`
	Pause     field[bounds[Span]]    `key:"pause" help:"before each trip: a time, or [least, most]; default 0s"`
	Points    field[[]WaypointItems] `key:"points" help:"[[time, x, y], …]"`
	Center    field[PointItems]      `key:"center" help:"circle: [x, y] in metres"`
	Radius    field[distance]        `key:"radius" help:"of the circle, or how far a group's members stray; default for a group 50m"`
	Angle     field[angle]           `key:"angle" help:"circle: where the first node starts, in degrees from the x axis"`
	Clockwise field[bool]            `key:"clockwise" help:"circle: the direction; default false"`
	Drift     field[drift]           `key:"drift" help:"group: how fast members move within it; 0 holds the formation; default 0.5m/s"`
}

type directionKeys struct {
	Delay  field[Span]    `key:"delay" help:"one-way; overrides the radio's"`
	Jitter field[Span]    `key:"jitter" help:"overrides the radio's"`
	Loss   field[share]   `key:"loss" help:"overrides the radio's; 100% is down"`
	Rate   field[bitRate] `key:"rate" help:"a further limit; 0 is none"`
}

type settingKeys struct {
	directionKeys
	Reverse field[directionKeys] `key:"reverse" help:"overrides the direction from the second node to the first"`
}

// EndItems names the two nodes of a link.
type EndItems struct {
	A field[string] `item:"node"`
	B field[string] `item:"node"`
}

type linkKeys struct {
	Between field[EndItems] `key:"between" help:"two nodes"`
	Radio   field[string]   `key:"radio" help:"needed where the two share several"`
	settingKeys
}

// FlowKeys is an entry under traffic.
type FlowKeys struct {
	From     field[string]   `key:"from" help:"a node or a group"`
	To       field[string]   `key:"to" help:"a node, or an address that one has or announces"`
	Pairs    field[whole]    `key:"pairs" help:"draws this many pairs, in place of from and to"`
	Among    field[string]   `key:"among" help:"where pairs are drawn: connected (default) for nodes that are connected at the start, all, or a group"`
	Protocol field[string]   `key:"protocol" help:"udp (default), or tcp for a bulk transfer"`
	Size     field[byteSize] `key:"size" help:"payload bytes of a packet; default 64"`
	Rate     field[FlowRate] `key:"rate" help:"for each pair, in packets or in bits of payload; default 4pps"`
	Start    field[Span]     `key:"start" help:"default warmup"`
	Stop     field[Span]     `key:"stop" help:"default 2s before the end"`
}

// EventKeys is an item of events.
type EventKeys struct {
	At         field[Span]        `key:"at" help:"when it happens"`
	Node       field[string]      `key:"node" help:"the node that it acts on"`
	Link       field[EndItems]    `key:"link" help:"the two nodes of the link that it acts on"`
	Radio      field[string]      `key:"radio" help:"the node's or the link's radio"`
	Do         field[string]      `key:"do" help:"down or up; for a node's daemon also kill, stop or start"`
	Set        field[settingKeys] `key:"set" help:"new values for the link"`
	Run        field[string]      `key:"run" help:"a shell command in the node; its failure fails the run"`
	Name       field[string]      `key:"name" help:"the command's name in the result"`
	Background field[bool]        `key:"background" help:"the command lives until the end"`
	Expect     field[string]      `key:"expect" help:"PATH OP VALUE, checked at this moment"`
}

// Point gives the position in metres.
func (v PointItems) Point() mobility.Point { return mobility.Point{X: float64(v.X), Y: float64(v.Y)} }

func (v areaItems) Area() mobility.Area {
	return mobility.Area{Min: PointItems{v.X0, v.Y0}.Point(), Max: PointItems{v.X1, v.Y1}.Point()}
}

// Placed reports whether the entry gives its nodes positions.
func (k NodeKeys) Placed() bool { return k.Position.Given() || k.Area.Given() || k.Mobility.Given() }
