<?xml version="1.0"?>
<!DOCTYPE benchmark PUBLIC "+//IDN sosy-lab.org//DTD BenchExec benchmark 2.3//EN" "https://www.sosy-lab.org/benchexec/benchmark-2.3.dtd">
<benchmark tool="farreach_benchexec.farreach" timelimit="20 s" walltimelimit="11 s" memlimit="4 GB" cpuCores="2">
  <rundefinition name="auto"/>

  <!-- Point these two lines at your own tasks. -->
  <tasks name="unreach-call">
    <include>tasks/*.yml</include>
    <propertyfile>tasks/unreach-call.prp</propertyfile>
  </tasks>

  <columns>
    <column title="decided by">decided_by</column>
    <column title="reason">reason</column>
  </columns>
</benchmark>
