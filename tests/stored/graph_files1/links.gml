graph [
  edgebias "{&#34;weights&#34;: [&#34;Cost (EUR)&#34;, &#34;zone_code&#34;], &#34;attributes&#34;: [&#34;type&#34;, &#34;lanes&#34;, &#34;notes&#34;], &#34;maximized&#34;: [], &#34;node_attributes&#34;: [&#34;id&#34;], &#34;place&#34;: [&#34;lon&#34;, &#34;lat&#34;, &#34;x&#34;, &#34;y&#34;], &#34;geographic&#34;: true, &#34;edge_names&#34;: {&#34;Cost_EUR&#34;: &#34;Cost (EUR)&#34;}, &#34;node_names&#34;: {&#34;id_&#34;: &#34;id&#34;}, &#34;edge_types&#34;: {&#34;lanes&#34;: &#34;int&#34;, &#34;notes&#34;: &#34;empty&#34;}, &#34;node_types&#34;: {&#34;id_&#34;: &#34;int&#34;}}"
  node [
    id 0
    label "mill"
    lon 8.0
    lat 47.0
    x 8.0
    y 47.0
    id_ 7
  ]
  node [
    id 1
    label "dock"
    lon 7.0
    lat 46.0
    x 7.0
    y 46.0
    id_ 8
  ]
  node [
    id 2
    label "Z&#252;rich"
    lon 6.0
    lat 45.5
    x 6.0
    y 45.5
    id_ 7
  ]
  edge [
    source 0
    target 1
    Cost_EUR 1.0
    zone_code 9.E-05
    type "cable"
    lanes 2
  ]
  edge [
    source 1
    target 2
    Cost_EUR 2.0
    zone_code 3.0
    lanes "3000000000"
  ]
]
