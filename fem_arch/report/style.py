"""The style sheets."""

from fem_arch.report.markup import Html

CONTENT = """
.fem-arch .table { overflow-x: auto; margin: 1.1em 0; }
.fem-arch table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 0;
  table-layout: auto; }
.fem-arch caption { caption-side: top; text-align: left; font-weight: 600; padding: 0 0 .3em;
  color: inherit; }
.fem-arch th, .fem-arch td { padding: .16em .6em; text-align: right; vertical-align: top;
  white-space: nowrap; }
.fem-arch th { border-top: 1.5px solid; border-bottom: 1px solid; font-weight: 600; }
.fem-arch th small { display: block; font-weight: 400; font-size: .88em; opacity: .75; }
.fem-arch td { border-bottom: 1px solid #8883; }
.fem-arch th.text, .fem-arch td.text { text-align: left; white-space: normal; }
.fem-arch td.text { overflow-wrap: break-word; max-width: 24em; }
.fem-arch figure { margin: .9em 0; }
.fem-arch img { max-width: 100%; width: 48em; background: white; }
.fem-arch .note { font-size: .9em; opacity: .8; }
.fem-arch .warnings { border-left: 4px solid #c8402f; padding: .5em 1em .5em 2em;
  background: #c8402f14; }
"""
"""Tables and figures. It sets no colour of text, so that it suits a dark notebook too."""

_PAGE = """
body { font: 15px/1.45 "Helvetica Neue", Helvetica, Arial, sans-serif; color: #1f2933;
  background: white; max-width: 56em; margin: 2.5em auto; padding: 0 1.2em;
  overflow-wrap: break-word; }
header { border-top: 6px solid #1f6fb2; padding-top: 1em; }
h1 { font-size: 2em; line-height: 1.15; margin: .2em 0 .6em; }
h2 { font-size: 1.4em; margin: 2em 0 .6em; padding-bottom: .2em; border-bottom: 2px solid #1f6fb2; }
h3 { font-size: 1.12em; margin: 1.8em 0 .4em; color: #1f6fb2; }
a { color: inherit; text-decoration: none; }
a:hover { text-decoration: underline; }
nav ol { columns: 2; padding-left: 1.8em; }
li { margin-bottom: .2em; }
dl { display: grid; grid-template-columns: 8em minmax(0, 1fr); gap: .15em 1em; }
dt, .kind { color: #52606d; }
dd { margin: 0; }
pre { font-size: .8em; white-space: pre-wrap; overflow-wrap: anywhere; }
.kind { text-transform: uppercase; letter-spacing: .12em; font-size: .85em; margin: 0; }
.alert { color: #c8402f; }
.signatures { display: flex; gap: 2em; margin-top: 4em; color: #52606d; font-size: .85em; }
.signatures span { flex: 1; border-top: 1px solid; }
.fem-arch table { width: 100%; font-size: .9em; }
.fem-arch img { display: block; margin: auto; width: 100%; max-height: 44em; object-fit: contain; }
@media print {
  body { font-size: 9.5pt; max-width: none; margin: 0; padding: 0; }
  header { break-after: page; }
  h2, h3, caption { break-after: avoid; }
  figure, tr, li, .short { break-inside: avoid; }
  .note { break-before: avoid; }
  .fem-arch .table { overflow: visible; }
  .fem-arch .wide { font-size: .85em; }
  .fem-arch .wide th, .fem-arch .wide td { padding-inline: .3em; }
  .fem-arch figure { margin: 2mm 0; }
  .fem-arch img { max-height: 76mm; }
  .fem-arch .tall img { max-height: 116mm; }
  .fem-arch header .tall img { max-height: 105mm; }
}
@page { margin: 18mm 16mm 18mm 20mm;
  @bottom-left { content: "TITLE"; font: 8pt Helvetica, Arial, sans-serif; color: #52606d; }
  @bottom-right { content: "Page " counter(page) " of " counter(pages); white-space: nowrap;
    font: 8pt Helvetica, Arial, sans-serif; color: #52606d; }
}
"""


def page_style(title: str) -> Html:
    """The title stands at the foot of each printed page, with no character left as markup."""
    foot = title if len(title) <= 90 else f"{title[:89]}…"
    return Html(CONTENT + _PAGE.replace("TITLE", "".join(f"\\{ord(c):06x}" for c in foot)))
