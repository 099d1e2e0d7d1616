// Flat OLSR with no data traffic on the layout of the built-in scenario
// holsr-paper, for ns-3. The only argument is the simulated time in seconds.
// It prints the number of OLSR messages sent, and the routes held at the end.

#include <ns3/core-module.h>
#include <ns3/internet-module.h>
#include <ns3/mobility-module.h>
#include <ns3/olsr-module.h>
#include <ns3/point-to-point-module.h>
#include <ns3/wifi-module.h>

#include <iostream>

using namespace ns3;

static uint64_t messages;

// ns-3 traces a packet once, and sends it on every interface.
static void CountSent(uint32_t interfaces, const olsr::PacketHeader&, const olsr::MessageList& list) {
  messages += interfaces * list.size();
}

static std::string Uniform(double low, double high) {
  return "ns3::UniformRandomVariable[Min=" + std::to_string(low) + "|Max=" + std::to_string(high) + "]";
}

// Place makes nodes in the square that starts at left. With a top speed of 0 they stand still.
static NodeContainer Place(int count, double left, double topSpeed) {
  NodeContainer nodes(count);
  auto square = CreateObjectWithAttributes<RandomRectanglePositionAllocator>(
      "X", StringValue(Uniform(left, left + 1200)), "Y", StringValue(Uniform(0, 1200)));
  MobilityHelper mobility;
  mobility.SetPositionAllocator(square);
  if (topSpeed > 0) {
    mobility.SetMobilityModel("ns3::RandomWaypointMobilityModel", "Speed", StringValue(Uniform(0.5, topSpeed)), "Pause",
                              StringValue("ns3::ConstantRandomVariable[Constant=0]"), "PositionAllocator", PointerValue(square));
  }
  mobility.Install(nodes);
  return nodes;
}

static NetDeviceContainer Radio(const NodeContainer& nodes, const std::string& mode, double range) {
  YansWifiChannelHelper channel;
  channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
  channel.AddPropagationLoss("ns3::RangePropagationLossModel", "MaxRange", DoubleValue(range));
  YansWifiPhyHelper phy;
  phy.SetChannel(channel.Create());
  WifiMacHelper mac;
  mac.SetType("ns3::AdhocWifiMac");
  WifiHelper wifi;
  wifi.SetStandard(WIFI_STANDARD_80211b);
  wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", StringValue(mode), "ControlMode", StringValue(mode),
                               "NonUnicastMode", StringValue(mode));
  return wifi.Install(phy, mac, nodes);
}

int main(int, char** argv) {
  NodeContainer all, vehicles, air;
  for (double left : {0.0, 2400.0}) {
    NodeContainer foot = Place(45, left, 3), cars = Place(15, left, 10), aircraft = Place(5, left, 0);
    all.Add(NodeContainer(foot, cars, aircraft));
    vehicles.Add(NodeContainer(cars, aircraft));
    air.Add(aircraft);
  }
  InternetStackHelper stack;
  stack.SetRoutingHelper(OlsrHelper());
  stack.Install(all);

  Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(Radio(all, "DsssRate1Mbps", 250));
  Ipv4AddressHelper("10.2.0.0", "255.255.0.0").Assign(Radio(vehicles, "DsssRate5_5Mbps", 750));
  PointToPointHelper trunk;
  trunk.SetDeviceAttribute("DataRate", StringValue("11Mbps"));
  Ipv4AddressHelper trunkAddresses("10.3.0.0", "255.255.255.0");
  auto join = [&](int a, int b) {
    trunkAddresses.Assign(trunk.Install(air.Get(a), air.Get(b)));
    trunkAddresses.NewNetwork();
  };
  for (int i = 0; i < 10; i++) {
    join(i, i / 5 * 5 + (i + 1) % 5);
  }
  join(0, 5);

  for (auto node = all.Begin(); node != all.End(); node++) {
    uint32_t withoutLoopback = (*node)->GetObject<Ipv4>()->GetNInterfaces() - 1;
    (*node)->GetObject<olsr::RoutingProtocol>()->TraceConnectWithoutContext("Tx", MakeBoundCallback(&CountSent, withoutLoopback));
  }
  Simulator::Stop(Seconds(std::stod(argv[1])));
  Simulator::Run();
  size_t routes = 0;
  for (auto node = all.Begin(); node != all.End(); node++) {
    routes += (*node)->GetObject<olsr::RoutingProtocol>()->GetRoutingTableEntries().size();
  }
  std::cout << messages << " " << routes << std::endl;
  Simulator::Destroy();
}
