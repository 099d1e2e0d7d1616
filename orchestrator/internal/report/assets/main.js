// page.go joins the scripts of this folder, in the order of their names, and then calls main.

function main() {
  showCharts();
}
