"""Draws solid meshes in ParaView, warped by their displacement and coloured by stress.

Usage: pvpython docs/paraview_scene.py PICTURE.png SERIES.pvd:STEP [SERIES.pvd:STEP ...]
"""

import math
import sys
from pathlib import Path

from paraview import simple

BELOW, BESIDE = 1, 2
PANE = (800, 520)
INK = [0.12, 0.16, 0.2]


def draw(series, step):
    """A view of one step of a series, moved at most a thirtieth of its size."""
    reader = simple.OpenDataFile(str(series))
    reader.UpdatePipeline(step)
    bounds = reader.GetDataInformation().GetBounds()
    size = math.dist(bounds[::2], bounds[1::2])
    warp = simple.WarpByVector(Input=reader)
    warp.ScaleFactor = float(f"{size / 30 / reader.PointData['displacement'].GetRange(-1)[1]:.1g}")
    peak = max(map(abs, reader.PointData["stress"].GetRange()))

    view = simple.CreateRenderView(ViewTime=step, UseColorPaletteForBackground=0)
    view.Background, view.OrientationAxesLabelColor = [1, 1, 1], INK
    shown = simple.Show(warp, view)
    shown.Ambient, shown.Diffuse = 0.2, 0.8
    simple.ColorBy(shown, ("POINTS", "stress"), separate=True)
    colours = simple.GetColorTransferFunction("stress", shown, separate=True)
    # Blue is tension and red compression, as in the figures.
    colours.RGBPoints = [-peak, 0.7, 0.02, 0.15, 0, 0.87, 0.87, 0.87, peak, 0.1, 0.3, 0.75]
    shown.SetScalarBarVisibility(view, True)
    bar = simple.GetScalarBar(colours, view)
    bar.TitleColor = bar.LabelColor = INK
    bar.RangeLabelFormat = "%.0f"
    caption = simple.Text(Text=f"{series.parent.name}, displacement x {warp.ScaleFactor:g}")
    simple.Show(caption, view, Color=INK, FontSize=18)

    view.CameraFocalPoint, view.CameraViewUp = [0, 0, 0], [0, 0, 1]
    view.CameraPosition = [-0.75, -1, 0.55]
    return view


def main(picture, *steps):
    layout = simple.CreateLayout()
    # Two panes to a row; a split cell n has the children 2n + 1 and 2n + 2.
    cells = [0]
    for direction in (BESIDE, BELOW)[: math.ceil(math.log2(len(steps)))]:
        for cell in cells:
            layout.Split(cell, direction, 0.5)
        cells = [2 * cell + child for child in (1, 2) for cell in cells]
    views = [draw(Path(file), float(n)) for file, _, n in (s.rpartition(":") for s in steps)]
    for cell, view in zip(cells, views, strict=False):
        layout.AssignView(cell, view)
    layout.SetSize(PANE[0] * min(len(steps), 2), PANE[1] * math.ceil(len(steps) / 2))
    for view, step in zip(views, steps, strict=True):
        view.ViewTime = float(step.rpartition(":")[2])
        simple.Render(view)
        view.ResetCamera(True)
    simple.SaveScreenshot(picture, layout)


if __name__ == "__main__":
    main(*sys.argv[1:])
