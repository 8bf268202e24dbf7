"""OpenStreetMap extracts routed by ids, with no code of the product's."""

import heapq
import math
from xml.etree import ElementTree

_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
CLASSES = (
    *_MAIN,
    *(f"{name}_link" for name in _MAIN),
    "unclassified",
    "residential",
    "road",
    "service",
    "track",
    "living_street",
)


def as_xml(source, target):
    import osmium

    with osmium.SimpleWriter(target) as writer:
        for entity in osmium.FileProcessor(source):
            writer.add(entity)


def _tags(element):
    return {tag.get("k"): tag.get("v") for tag in element.iter("tag")}


class Extract:
    """Open roads of CLASSES, on which only oneway=yes is obeyed."""

    def __init__(self, path):
        root = ElementTree.parse(path).getroot()
        self.places = {node.get("id"): (float(node.get("lon")), float(node.get("lat"))) for node in root.iter("node")}
        self.ways, self.arcs, self.bans = {}, {}, []
        for way in root.iter("way"):
            tags, nodes = _tags(way), [nd.get("ref") for nd in way.iter("nd")]
            access = next(
                (tags[key] for key in ("emergency", "motorcar", "motor_vehicle", "vehicle", "access") if key in tags),
                "",
            )
            if tags.get("highway") in CLASSES and access not in ("no", "private") and all(map(self.places.get, nodes)):
                self.ways[way.get("id")] = nodes, tags.get("oneway") == "yes"
        for number, (nodes, one_way) in self.ways.items():
            for ordered in [nodes] if one_way else [nodes, nodes[::-1]]:
                for one, other in zip(ordered, ordered[1:]):
                    self.arcs.setdefault(one, []).append((other, number, self._metres(one, other)))
        for relation in root.iter("relation"):
            start, via, end = (
                [each.get("ref") for each in relation.iter("member") if each.get("role") == role]
                for role in ("from", "via", "to")
            )
            kind = _tags(relation).get("restriction", "")
            if kind and start and via and end and {*start, *end} <= self.ways.keys():
                self.bans.append((start[0], via, end[0], kind.startswith("only")))

    def _metres(self, one, other):
        """On WGS 84, by its radii of curvature."""
        (x, y), (u, v) = self.places[one], self.places[other]
        latitude = math.radians((y + v) / 2)
        flat = 1 - 0.00669438 * math.sin(latitude) ** 2
        east, north = (u - x) * math.cos(latitude) / flat**0.5, (v - y) * (1 - 0.00669438) / flat**1.5
        return 6_378_137 * math.radians(math.hypot(east, north))

    def write_roads(self, path):
        nodes = sorted({node for way, _ in self.ways.values() for node in way}, key=int)
        text = [f'<node id="{node}" lon="{self.places[node][0]}" lat="{self.places[node][1]}"/>' for node in nodes]
        for number, (way, one_way) in self.ways.items():
            tags = '<tag k="highway" v="road"/><tag k="maxspeed" v="60"/>' + '<tag k="oneway" v="yes"/>' * one_way
            text.append(f'<way id="{number}">' + "".join(f'<nd ref="{node}"/>' for node in way) + f"{tags}</way>")
        path.write_text(f'<osm version="0.6">{"".join(text)}</osm>')
        return f"{path}|layername=lines"

    def metres_from(self, origin, restricted):
        """A state is a node, the one before, and the last few ways. U-turns need a dead end."""
        by_way = {}
        for ban in self.bans if restricted else ():
            by_way.setdefault(ban[0], []).append(ban)
        vias = {way for _, via, _, _ in self.bans for way in via if way in self.ways}
        found, seen, queue = {}, set(), [(0.0, origin, "", ("",))]
        while queue:
            metres, node, before, ways = heapq.heappop(queue)
            if (node, before, ways) in seen:
                continue
            seen.add((node, before, ways))
            found.setdefault(node, metres)
            for to, way, length in self.arcs.get(node, ()):
                if to == before and len(self.arcs[node]) > 1:
                    continue
                at_node = any(via == [node] and (way == end) != only for _, via, end, only in by_way.get(ways[-1], ()))
                by_ways = any(
                    sorted(via) == sorted(ways[1:]) and way == end for _, via, end, _ in by_way.get(ways[0], ())
                )
                if not (at_node or by_ways):
                    onward = ways if way == ways[-1] else (*ways[-2:], way) if way in vias else (way,)
                    heapq.heappush(queue, (metres + length, to, node, onward))
        return found
