package topologies_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/topologies"
)

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if _, ok := errors.AsType[*topologies.Error](err); !ok || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v\nwant %s", err, want)
	}
}

func TestErrorsNamePlaceCauseAndFix(t *testing.T) {
	const two = "nodes: {truck1: , b: }\nlinks: [{between: [truck1, b]}]\n" // lines 2 and 3
	const radios = "radios: {x: , y: {level: 2}, z: {level: 3}}\n"
	for _, c := range [][2]string{
		{two + "radios:\n  handheld: {delay: 20}", `s.yaml:5:21: radios.handheld.delay: "20" has no unit; write 20ms or 20s`},
		{two + "events: [{at: 1s, node: truk1, do: down}]", `s.yaml:4:25: events[0].node: no node "truk1"; did you mean "truck1"?`},
		{two + "duraton: 5s", `s.yaml:4:1: duraton: unknown key; did you mean "duration"?`},
		{two + "nodes: {}", `s.yaml:4:1: "nodes" is already given on line 2`},
		{two + "---\nseed: 2", "s.yaml:5:1: a second YAML document"},
		{two + "radios:\n\tr: {}", "s.yaml:5: not valid YAML: found character that cannot start any token; indent with spaces"},
		{two + "radios:\n  r:\n    rate: 1Mbit\n   delay: 1ms\nseed: 1", "s.yaml:7: not valid YAML"},
		{two + "radios: {r: {delay: ${d}}}", `s.yaml:4: not valid YAML: did not find expected ',' or '}'; inside [ ] or { }, put a parameter in quotes`},
		{two + "```", "remove the lines of ```"},
		{two + "seed: 1\nradios: *none", "s.yaml:5: not valid YAML: unknown anchor"},
		{two + "radios: {r: {delay: 1,5ms}}", "a decimal comma splits a number"},
		{two + "radios: {r: {delay:5ms}}", "put a space after the colon"},
		{two + "radios: {r: {rate: \"1,000kbit\"}}", "may mark thousands or decimals; write 1000kbit or 1.000kbit"},
		{two + "radios: {r: {loss: 0.05}}", "write a percentage, such as 5%"},
		{two + "radios: {r: {loss: 101%}}", "write 0% to 100%"},
		{two + "radios: {r: {loss: [[9m, 0%], [8m, 1%]]}}", "loss[1][0]: is not beyond the point before it"},
		{two + "radios: {r: {queue: 0}}", "write 1 to 1000000"},
		{two + "radios: {r: {basic_rate: 1Mbit}}", "applies only with access: csma"},
		{two + "radios: {r: {access: csma}}", "csma needs a rate"},
		{two + "radios: {r: {access: csma, rate: 1Mbit, range: 9m, sense_range: 8m}}", "write 9m or more"},
		{two + "radios: {r: {burst: {probability: 1%}}}", "needs both keys"},
		{two + "radios: {a-very-long-radio: }", "has 17 bytes"},
		{two + "radios: {a/b: }", "a radio's name is its interface's"},
		{two + "ip: 5", "write 4 or 6"},
		{two + "warmup: 60s", "leaves nothing"},
		{two + "duration: -1s", "negative"},
		{two + "name: ${nme}\nparams: {name: x}", `no parameter "nme"; did you mean "name"?`},
		{two + "routing: olsr", "expected a mapping such as {protocol: olsr}"},
		{two + "routing: {protocol: oslr}", `did you mean "olsr"?`},
		{two + "routing: {trees: {max_dept: 1}}", `routing.trees.max_dept: unknown key; did you mean "max_depth"?`},
		{two + "routing: {willingness: 9}", "s.yaml:4:24: routing.willingness: "},
		{two + "routing: {protocol: static, metric: etx}", "routing.metric: does not apply to static"},
		{two + "routing: {command: x}", "routing.command: does not apply to holsrd"},
		{two + "routing: {protocol: command}", "no command"},
		{two + "routing: {protocol: olsrd, tc_redundancy: 0}", "write 2"},
		{two + "traffic: {f: {from: b}}", "needs from and to, or pairs"},
		{two + "traffic: {f: {from: b, to: b}}", "would send to itself"},
		{two + "traffic: {f: {from: b, to: 8.8.8.8}}", "add announce"},
		{two + "traffic: {f: {pairs: 1, to: b}}", "does not go with pairs"},
		{two + "traffic: {f: {pairs: 1, size: 1473}}", "write 16 to 1472 bytes"},
		{two + "traffic: {f: {pairs: 1, rate: 0pps}}", "out of range"},
		{two + "traffic: {f: {pairs: 1, rate: 4}}", "write 4pps or 4kbit"},
		{two + "traffic: {f: {pairs: 1, stop: 20s}}", "would stop at 20s and start at 30s"},
		{two + "traffic: {f: {pairs: 1, protocol: tcp, rate: 1pps}}", "rate: does not apply to tcp"},
		{two + "events: [{at: 61s, node: b, do: down}]", "past the end of the run"},
		{two + "events: [{node: b, do: down}]", "no time"},
		{two + "events: [{at: 1s, node: b, do: up}]", "to have it join late, take it down at 0s"},
		{two + "events: [{at: 1s, node: b, do: start}]", "already running"},
		{two + "events: [{at: 1s, node: b, do: kill, radio: wlan}]", "radio: does not apply to do: kill"},
		{two + "events: [{at: 1s, node: b, do: down, run: x}]", "do: does not apply to an event with run"},
		{two + "events: [{at: 1s, node: b, set: {loss: 1%}}]", "set: does not apply to an event on a node"},
		{two + "events: [{at: 1s, link: [b, truck1], do: kill}]", "write down or up"},
		{two + "events: [{at: 1s, node: b, run: x, name: n}, {at: 2s, node: b, run: x, name: n}]", "already names the command of events[0]"},
		{two + "expect: [loops = 0]", "is not PATH OP VALUE"},
		{two + "expect: [loops < few]", "compares numbers"},
		{two + "expect:\n  - control.bytes < 1,000", "thousands or decimals"},
		{"nodes: {a: , b: }\nevents: [{at: 1s, link: [a, b], do: down}]", "have no link"},
		{"nodes: {a: , b: }\nlinks: [{between: [a, b]}, {between: [b, a]}]", "already links[0]"},
		{"nodes: {a: }\nlinks: [{between: [a, a]}]", "two different nodes"},
		{"nodes: {g: {count: 2}, a: }\nlinks: [{between: [a, g]}]", `is a group; name one of its nodes, such as "g1"`},
		{"", "no nodes"},
		{"nodes: {n: {count: 2}, n2: }", `the node "n2" is already declared by nodes.n`},
		{"nodes: {a: {position: [1,5, 2]}}", "decimal comma"},
		{"nodes: {a: {position: [1, 2], area: [0, 0, 1, 1]}}", "a position or an area"},
		{"nodes: {a: {position: [1, 2]}, b: }", `"b" has no position`},
		{"nodes: {a: {mobility: {model: random-waypoint, speed: 1m/s}}}", "needs an area"},
		{"nodes: {a: {area: [0, 0, 9, 9], mobility: {model: random-waypoint, speed: [0m/s, 1m/s]}}}", "speed zero would never arrive"},
		{"nodes: {a: {area: [0, 0, 9, 9], mobility: {model: random-waypoint, speed: 1m/s, radius: 1m}}}", "radius: does not apply to the model random-waypoint"},
		{"nodes: {a: {mobility: {model: waypoints, points: [[2s, 0, 0], [1s, 1, 1]]}}}", "in time order"},
		{"nodes: {a: {mobility: {model: circle, radius: 9m, speed: 1m/s}}}", "needs the key center"},
		{"nodes: {a: {addresses: {wlan: 10.0.0.1}}, b: {addresses: {wlan: 10.0.0.1}}}", `address of both "a" and "b"`},
		{"nodes: {a: {addresses: {wlan: }}}", "has no value"},
		{"nodes: {a: {addresses: {wlan: \"fd00::1\"}}}", "add ip: 6"},
		{"nodes: {a: {announce: [10.0.0.1/8]}}", "write 10.0.0.0/8"},
		{"nodes: {a: {subnet: 10.0.0.0/8}}", "write announce"},
		{radios + "nodes: {a: }", "add radios: with x, y or z"},
		{radios + "nodes: {a: {radios: [x, x]}}", "listed twice"},
		{radios + "nodes: {a: {radios: [x, y, z], subnet: 172.16.0.0/16}}", "write a mapping, such as {x: 172.16.0.0/16}"},
		{radios + "nodes: {n: {count: 2, radios: [x, y]}}\nlinks: [{between: [n1, n2]}]", "add radio: with x or y"},
		{radios + "nodes: {a: {radios: [x]}, b: {radios: [y]}}\nlinks: [{between: [a, b]}]", "share no radio"},
		{radios + "topology: {source: line:2}", "add radio: with x, y or z"},
		{"topology: {source: line:12}\nnodes: {n122: {image: x}}", `the topology has no node of this name, did you mean "n12"?`},
		{"topology: {source: line:2, quality: true}", "does not apply to a generator"},
		{"topology: {source: grid:9}", "is not of the form grid:WxH"},
		{"topology: {source: none.json}", `s.yaml:2:20: topology.source: no file "none.json"`},
	} {
		_, err := tryPlan(c[0])
		refused(t, err, c[1])
	}
}

func TestErrorsOfOverridesNameTheFlag(t *testing.T) {
	for flag, want := range map[string]string{
		"seed":                   "write KEY=VALUE",
		"seed=":                  "no value",
		"seed=x":                 `seed: "x" is not a whole number`,
		"rooting.protocol=olsr":  `rooting: unknown key; did you mean "routing"?`,
		"radios.handheld.loss=5": "radios.handheld.loss: \"5\" has no unit",
		"radios.handhld.loss=5%": `radios.handhld: no node has this radio; did you mean "handheld"?`,
		"params.pase=1s":         `params.pase: nothing uses this parameter; did you mean "pause"?`,
		"params.pause=long":      `"long" is not a time`,
		"events[9].at=1s":        `the list has no item "9"`,
		"duration.x=1":           "is a single value",
		"nodes[a=1":              "not closed",
		"expect=[a":              "not valid YAML",
		"version=2":              "reads version 1",
	} {
		s, err := topologies.Load("rescue", flag)
		if err == nil {
			_, err = s.Plan()
		}
		refused(t, err, "override "+flag+": ")
		refused(t, err, want)
	}
	for source, want := range map[string]string{
		"rescu": `did you mean "rescue"?`, "gird:3x3": `did you mean "grid:3x3"?`, "ring:2": "at least 3", "grid": "grid:5x5", "line:-1": "line:N",
	} {
		_, err := topologies.Load(source)
		refused(t, err, want)
	}
}

func TestLimits(t *testing.T) {
	aliases, params := "params:\n  a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n", "params:\n  a0: xxxxxxxxxx\n"
	for i := range 12 {
		aliases += fmt.Sprintf("  a%d: &a%[1]d [%sx]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 9))
		params += fmt.Sprintf("  a%d: \"%s\"\n", i+1, strings.Repeat(fmt.Sprintf("${a%d}", i), 9))
	}
	for _, c := range [][2]string{
		{aliases, "limit of 1000000 values"},
		{params, "limit of 1000000 values"},
		{"nodes: [" + strings.Repeat("a,", 1_000_001) + "]", "limit of 1000000 values"},
		{"nodes: &a {a: *a}", "an alias holds itself"},
		{"nodes: " + strings.Repeat("[", 40) + strings.Repeat("]", 40), "limit of 32"},
		{"nodes: " + strings.Repeat("[", 100_000), "limit of 32"},
		{"nodes: {n: {count: 99999999999}}", "write 0 to 50000"},
		{"nodes: {n: {count: 50000}, m: }", "limit of 50000 nodes"},
		{"nodes: {n: {count: 20000, position: [0, 0]}}", "limit of 1000000 pairs"},
		{"topology: {source: grid:9999999999x9999999999}", "limit of 50000 nodes"},
		{"duration: 1e12s", "limit of 100 years"},
	} {
		_, err := tryPlan(c[0])
		refused(t, err, c[1])
	}
}

func TestALoaderLabelsOverrides(t *testing.T) {
	loader := topologies.Loader{OverrideLabel: "-D"}
	_, err := loader.Load("line:2", "seed=x")
	refused(t, err, "-D seed=x: ")
}

func TestAFileNamedLikeAnOverrideIsNone(t *testing.T) {
	// Only an override may switch a flow to tcp and leave its size behind.
	scenario, err := topologies.Parse("override a.yaml", []byte("version: 1\ntopology: {source: 'line:2'}\ntraffic: {f: {pairs: 1, protocol: tcp, size: 64}}\n"))
	if err != nil {
		t.Fatal(err)
	}
	_, err = scenario.Plan()
	refused(t, err, "does not apply to tcp")
}
