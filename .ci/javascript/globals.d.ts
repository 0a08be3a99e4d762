// What Dash's own scripts put on the page.
declare var Plotly: any;
declare var dash_clientside: any;
