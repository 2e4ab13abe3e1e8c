<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.respcodec</groupId>
    <artifactId>resp-parent</artifactId>
    <version>0.1.0</version>
    <relativePath>../..</relativePath>
  </parent>
  <artifactId>resp-fuzz</artifactId>
  <description>Fuzz targets for Jazzer, and the inputs that it found.</description>

  <properties>
    <unpublished>true</unpublished>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.respcodec</groupId>
      <artifactId>resp-cli</artifactId>
    </dependency>
    <dependency>
      <groupId>io.respcodec</groupId>
      <artifactId>resp-test-vectors</artifactId>
      <scope>compile</scope>
    </dependency>
    <dependency>
      <groupId>io.respcodec</groupId>
      <artifactId>resp-test-support</artifactId>
      <scope>compile</scope>
    </dependency>
  </dependencies>
</project>
