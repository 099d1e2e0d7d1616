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
