"""TopoJSON, whose outlines are chains of shared arcs, as the GeoJSON features of each of its objects."""

from typing import Any

import numpy as np

from odmts.errors import InputError


def is_topology(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") == "Topology"


def topology_layers(name: str, topology: dict[str, Any]) -> dict[str, Any]:
    try:
        decoder = _Decoder(topology)
        return {
            title: {
                "crs": topology.get("crs"),
                "features": [each | {"geometry": decoder.geometry(each)} for each in layer.get("geometries", [layer])],
            }
            for title, layer in topology["objects"].items()
        }
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{name} is TopoJSON, but not whole. Export it again, or as GeoJSON.") from error


class _Decoder:
    """With a `transform`, positions are on a grid, and an arc gives each as the step from the one before."""

    def __init__(self, topology: dict[str, Any]) -> None:
        transform = topology.get("transform")
        self._scale = transform["scale"][:2] if transform else 1
        self._shift = transform["translate"][:2] if transform else 0
        arcs = (np.array([point[:2] for point in arc], dtype=float) for arc in topology.get("arcs", []))
        self._arcs = [self._placed(arc.cumsum(axis=0) if transform else arc) for arc in arcs]

    def _placed(self, positions: Any) -> Any:
        return (np.array(positions, dtype=float)[..., :2] * self._scale + self._shift).tolist()

    def geometry(self, shape: dict[str, Any]) -> dict[str, Any] | None:
        if "geometries" in shape:
            return {"type": shape["type"], "geometries": list(filter(None, map(self.geometry, shape["geometries"])))}
        if shape.get("arcs"):
            return {"type": shape["type"], "coordinates": self._joined(shape["arcs"])}
        if shape.get("coordinates"):
            return {"type": shape["type"], "coordinates": self._placed(shape["coordinates"])}
        return None

    def _joined(self, arcs: list[Any]) -> list[Any]:
        """A negative index is the complement of that of an arc which is followed backwards."""
        if not arcs or isinstance(arcs[0], list):
            return list(map(self._joined, arcs))
        pieces = [self._arcs[index] if index >= 0 else self._arcs[~index][::-1] for index in arcs]
        return [pieces[0][0], *(point for piece in pieces for point in piece[1:])]
