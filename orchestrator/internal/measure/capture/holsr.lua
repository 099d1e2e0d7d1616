-- Wireshark dissector for the OLSR message types that holsrd adds.
--
--   tshark -X lua_script:holsr.lua -r capture.pcapng -Y holsr.htc -V
--
-- It leaves the packet, the messages' headers and all other types to Wireshark's own OLSR dissector.
-- To add a type, add a `message` after the last one.

local holsr = Proto("holsr", "holsrd's OLSR extensions")
local malformed = ProtoExpert.new("holsr.malformed", "The body does not have its type's layout",
    expert.group.MALFORMED, expert.severity.ERROR)
holsr.experts = { malformed }

-- A layout is a list of parts. A part is a function that is given the filter prefix of its message,
-- declares its fields, and returns a reader. A reader is given the body and a tree, and returns false
-- if the body is too short. The body is { range, at, address_size, values }, values being the numbers read so far.

local fields = {}

local function declare(field)
    fields[#fields + 1] = field
    return field
end

local function take(body, size)
    if body.at + size > body.range:len() then return nil end
    body.at = body.at + size
    return body.range:range(body.at - size, size)
end

local function sequence(layout, prefix)
    local readers = {}
    for i, part in ipairs(layout) do readers[i] = part(prefix) end
    return function(body, tree)
        for _, read in ipairs(readers) do
            if not read(body, tree) then return false end
        end
        return true
    end
end

-- Bytes that are sent as zeros.
local function reserved(size)
    return function()
        return function(body) return take(body, size) ~= nil end
    end
end

-- An unsigned number of 1 to 4 bytes, perhaps with names for its values.
local function uint(size, name, label, value_names)
    return function(prefix)
        local field = declare(ProtoField["uint" .. 8 * size](prefix .. name, label, base.DEC, value_names))
        return function(body, tree)
            local range = take(body, size)
            if not range then return false end
            body.values[name] = range:uint()
            return tree:add(field, range)
        end
    end
end

-- An address of the packet's family. Over IPv6, its field's name ends in 6, as in Wireshark's own OLSR fields.
local function address(name, label)
    return function(prefix)
        local by_size = {
            [4] = declare(ProtoField.ipv4(prefix .. name, label)),
            [16] = declare(ProtoField.ipv6(prefix .. name .. "6", label)),
        }
        return function(body, tree)
            local range = take(body, body.address_size)
            return range and tree:add(by_size[body.address_size], range)
        end
    end
end

-- A layout that repeats: as often as the number named count says, or without one until the body ends.
local function repeated(layout, count)
    return function(prefix)
        local read = sequence(layout, prefix)
        return function(body, tree)
            local left = count and body.values[count] or math.huge
            while left > 0 and (count or body.at < body.range:len()) do
                if not read(body, tree) then return false end
                left = left - 1
            end
            return true
        end
    end
end

-- Zeros up to the next whole word of the message.
local function padding()
    return function(body) return body.at % 4 == 0 or take(body, -body.at % 4) ~= nil end
end

-- A count, and prefixes that each leave out the leading bytes which they share with the one before.
local function packed(name, label)
    return function(prefix)
        local field = declare(ProtoField.string(prefix .. name, label))
        return function(body, tree)
            local count, size = take(body, 2), body.address_size
            local hex = ("00"):rep(size)
            for _ = 1, count and count:uint() or 0 do
                local start, head = body.at, take(body, 1)
                if not head then return false end
                local length, shared = head:uint() >= 128 and take(body, 1), head:uint() % 32
                local rest = shared < size and take(body, size - shared)
                if shared ~= size and not rest then return false end
                hex = hex:sub(1, 2 * shared) .. (rest and rest:bytes():tohex() or "")
                local whole = ByteArray.new(hex):tvb("Unpacked address"):range()
                local text = tostring(size == 4 and whole:ipv4() or whole:ipv6())
                tree:add(field, body.range:range(start, body.at - start), length and text .. "/" .. length:uint() or text)
            end
            return count ~= nil
        end
    end
end

-- A list that may be split over messages. Only one that came in one part is taken apart.
local function in_parts(layout)
    return function(prefix)
        local header = sequence({
            uint(4, "stamp", "Stamp"), uint(1, "part", "Part"), uint(1, "parts", "Parts"), uint(2, "part_flags", "Part flags"),
        }, prefix)
        local content, piece = sequence(layout, prefix), declare(ProtoField.bytes(prefix .. "piece", "Piece of the list"))
        return function(body, tree)
            if not header(body, tree) then return false end
            if body.values.parts == 1 then return content(body, tree) end
            return tree:add(piece, take(body, body.range:len() - body.at))
        end
    end
end

local messages = {}

-- Declares a message type. Its fields are holsr.NAME.FIELD, with the name in lower case.
local function message(type, name, title, layout)
    local filter = "holsr." .. name:lower()
    messages[type] = {
        name = name,
        field = declare(ProtoField.none(filter, name .. ": " .. title)),
        read = sequence(layout, filter .. "."),
    }
end

message(210, "CIA", "Cluster ID Announcement", {
    uint(2, "seq", "Head's sequence number"),
    uint(1, "distance", "Hops to the head (255: it was lost)"),
    reserved(1),
    address("head", "Cluster head"),
})

message(211, "HTC", "Hierarchical Topology Control", {
    uint(1, "form", "Form", { [0] = "full", "update", "request" }),
    reserved(1),
    uint(2, "seq", "Sequence number of the list"),
    uint(2, "part", "Part"),
    uint(2, "parts", "Parts"),
    repeated({
        uint(1, "kind", "Kind of block", { [0] = "subnet", "reached", "gone", "withdrawn" }),
        uint(1, "prefix_length", "Prefix length"),
        uint(2, "count", "Addresses in the block"),
        repeated({ address("address", "Address") }, "count"),
    }),
})

-- A relay's answer has no body, so the layout stands once or not at all.
message(214, "FAST_HELLO", "Fast-Hello", {
    repeated({
        uint(1, "kind", "Kind", { "call", "offer", "farewell" }),
        reserved(3),
        repeated({ address("address", "Address") }),
    }),
})

message(215, "FAST_LINK", "Change of fast links", { repeated({ address("mobile", "Mobile gained") }) })

message(216, "BRANCH", "Place in a tree", {
    address("node", "Node ID"),
    address("parent", "Parent ID"),
    address("tree", "Tree ID"),
    uint(1, "depth", "Depth"),
    uint(1, "max_depth", "Max depth (255: no limit)"),
    uint(2, "degree", "Degree"),
})

message(217, "LEAF", "Contacts with other trees", {
    address("node", "Node ID"),
    repeated({ address("tree", "Neighbour tree ID"), uint(2, "distance", "Distance between the roots"), reserved(2) }),
})

local function super_message(type, name, title, layout)
    local whole = { address("next_super_hop", "Next super hop"), address("leaf", "Leaf"), address("next_hop", "Next hop") }
    for _, part in ipairs(layout) do whole[#whole + 1] = part end
    message(type, name, title, whole)
end

super_message(218, "SUPER_HELLO", "HELLO between roots", {
    uint(2, "term", "Term as a root"),
    uint(1, "willingness", "Willingness"),
    uint(1, "count", "Roots listed"),
    repeated({ address("root", "Root"), uint(1, "state", "State", { [0] = "heard", "symmetric", "MPR" }) }, "count"),
    padding,
})

super_message(219, "SUPER_TC", "Links between roots", {
    address("root", "Originating root"),
    in_parts({
        uint(2, "flags", "Flags", { [0x8000] = "R", [0xC000] = "R and T", [0xA000] = "R, stub", [0xE000] = "R and T, stub" }),
        uint(2, "count", "Roots listed"),
        repeated({ address("neighbour", "Neighbouring root"), uint(2, "distance", "Distance") }, "count"),
        padding,
    }),
})

super_message(220, "SUPER_HNA", "Addresses and networks of a tree", {
    address("root", "Originating root"),
    in_parts({ uint(2, "nodes", "Nodes in the tree"), packed("prefix", "Destination"), padding }),
})

message(221, "TREE_MEMBERS", "Nodes below the sender", {
    in_parts({
        uint(4, "exits", "Checksum of the exits held"),
        packed("member", "Member"),
        packed("upward", "Destination routed toward the root"),
        padding,
    }),
})

message(222, "TREE_EXITS", "Destinations that leave by each leaf", {
    address("child", "Child"),
    address("root", "Tree ID"),
    in_parts({ repeated({ address("tree", "Neighbour tree ID"), address("leaf", "Leaf"), packed("prefix", "Destination"), padding }) }),
})

message(223, "TREE_MODE", "Phase of the network", {
    uint(4, "epoch", "Epoch (modulo 3: flat, trees, leaving)"),
})

message(225, "REFRESH", "Request to repeat", {})

holsr.fields = fields

local OLSR_PORT, PACKET_HEADER_SIZE = 698, 4
local udp_ports = DissectorTable.get("udp.port")
local olsr = udp_ports:get_dissector(OLSR_PORT)

-- Returns the ranges of the messages of a packet that have one of our types.
local function find_ours(tvb, header_size)
    local found, at = {}, PACKET_HEADER_SIZE
    local packet_size = tvb:len() >= at and math.min(tvb(0, 2):uint(), tvb:len()) or 0
    while at + header_size <= packet_size do
        local size = tvb(at + 2, 2):uint()
        if size < header_size or at + size > packet_size then break end
        if messages[tvb(at, 1):uint()] then found[#found + 1] = tvb(at, size) end
        at = at + size
    end
    return found
end

function holsr.dissector(tvb, pinfo, tree)
    local address_size = tostring(pinfo.net_src):find(":") and 16 or 4
    local header_size = 8 + address_size
    local ours = find_ours(tvb, header_size)

    -- Wireshark 4.0 reads 12 bytes past a message of unknown type over IPv6, and would call the packet malformed.
    local padded = #ours > 0 and address_size == 16 and (tvb:bytes() .. ByteArray.new(("00"):rep(12))):tvb("OLSR, padded")
    olsr:call(padded or tvb, pinfo, tree)

    local root = #ours > 0 and tree:add(holsr, tvb())
    for _, range in ipairs(ours) do
        local kind = messages[range:range(0, 1):uint()]
        local subtree = root:add(kind.field, range)
        local body = { range = range, at = header_size, address_size = address_size, values = {} }
        if not kind.read(body, subtree) or body.at < range:len() then
            subtree:add_proto_expert_info(malformed)
        end
        pinfo.cols.info:append(", " .. kind.name)
    end
end

udp_ports:add(OLSR_PORT, holsr)
